// The study's fields and sliders. Each is made once and then kept up to date, so that none loses the focus.

const $ = (selector) => document.querySelector(selector);
const made = new Map();
let fields = {};

function once(key, make) {
  if (!made.has(key)) made.set(key, make());
  return made.get(key);
}

// Moving an element would take the focus from it, so only those that are out of place move.
function arrange(holder, children) {
  for (const child of [...holder.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, k) => holder.children[k] === child || holder.insertBefore(child, holder.children[k]));
}

function showForm(groups) {
  fields = Object.fromEntries(groups.flatMap((group) => group.fields).map((field) => [field.key, field]));
  arrange($("#groups"), groups.map(groupPanel));
  arrange($("#sliders"), Object.values(fields).filter(hasSlider).map(slider));
  const systems = fields.systems.default.slice(1, -1).split(", ");
  $("#parts").hidden = systems.length > 1;
  $("#systems").hidden = systems.length === 1;
  $("#parts").dataset.system = systems[0];
  if (!typed.systems) for (const box of $("#parts").querySelectorAll("input")) box.checked = systems[0].split("-").includes(box.value);
}

function groupPanel(group) {
  const panel = once(`group ${group.title}`, () => {
    const swatch = group.part ? [element("i", { className: `swatch ${group.part}` })] : [];
    const more = element("details", { className: "aside" }, element("summary", {}, "More"), element("div"));
    const own = element("div", { className: "panel" }, element("h3", {}, ...swatch, group.title), element("div"), more);
    own.dataset.step = group.step;
    return own;
  });
  const [asked, others] = panel.querySelectorAll(":scope > div, :scope > details > div");
  // A field stays where it first stood, though it is later filled or emptied.
  const isAsked = (field) => once(`asked ${field.key}`, () => field.is_asked) || (field.is_asked && !others.contains(made.get(field.key)));
  arrange(asked, group.fields.filter(isAsked).map(entry));
  arrange(others, group.fields.filter((field) => !isAsked(field)).map(entry));
  if (others.querySelector("[aria-invalid=true]")) others.parentElement.open = true;
  return panel;
}

function entry(field) {
  const { key } = field;
  const holder = once(key, () => {
    const id = `field-${made.size}`;
    const input = element("input", { id, name: key, autocomplete: "off", onchange: () => set(key, input.value) });
    const choices = element("datalist", { id: `${id}-choices` }, ...field.choices.map((choice) => new Option(choice)));
    input.setAttribute("list", choices.id);
    input.setAttribute("aria-describedby", `${id}-mistake ${id}-help`);
    return element(
      "div",
      { className: "field" },
      element("label", { htmlFor: id }, field.label),
      element("div", { className: "entry" }, input, element("span")),
      element("p", { className: "mistake", id: `${id}-mistake` }),
      element("p", { className: "help", id: `${id}-help` }, `${field.help} (${key})`),
      ...(field.choices.length ? [choices] : []),
    );
  });
  const input = holder.querySelector("input");
  const isBeingTyped = input === document.activeElement && input.value !== input.dataset.shown;
  if (!isBeingTyped && !(key in typed)) input.value = field.value;
  input.dataset.shown = field.value;
  Object.assign(input, { placeholder: field.default, disabled: !field.words.length, ariaInvalid: !!field.mistake });
  holder.querySelector(".entry span").textContent = field.unit;
  holder.querySelector(".mistake").textContent = field.mistake;
  return holder;
}

// One that was moved to zero stays.
const hasSlider = (field) => field.slider || (field.number === 0 && made.get(`slider ${field.key}`)?.isConnected);

function slider(field) {
  const holder = once(`slider ${field.key}`, () => {
    const input = element("input", { type: "range", min: 0, max: 0, name: `slider ${field.key}`, ariaLabel: field.slider });
    const figure = element("b");
    input.oninput = () => {
      figure.textContent = input.valueAsNumber.toLocaleString("en-US", { maximumSignificantDigits: 6 });
      set(field.key, input.value);
    };
    return element("label", { className: "slider" }, field.slider, element("output", {}, figure, " ", element("span")), input);
  });
  const input = holder.querySelector("input");
  const number = field.number ?? 0;
  if (field.key in typed) return holder;
  // The range is set anew only for a value that came from elsewhere, and never under the hand.
  if (!Number(input.max) || (number !== input.valueAsNumber && input !== document.activeElement)) {
    const end = Math.max(field.slider_end ?? 2.5 * number, number) || Number(input.max);
    input.step = 10 ** Math.floor(Math.log10(end / 60));
    input.max = Number((Math.ceil(end / input.step) * input.step).toPrecision(6));
    input.min = field.key.endsWith("daily_kwh") ? input.step : 0;
  }
  input.value = number;
  holder.querySelector("b").textContent = number.toLocaleString("en-US", { maximumSignificantDigits: 6 });
  holder.querySelector("span").textContent = field.unit;
  return holder;
}
