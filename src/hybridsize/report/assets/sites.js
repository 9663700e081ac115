// The reader's choice of site, system, limit and scenario. Print shows each site's open sections.

const sites = [...document.querySelectorAll(".site")];
const siteNames = [...document.querySelectorAll(".site-bar h2")].map((heading) => heading.textContent);
const siteMenu = element("select", {}, ...siteNames.map((name) => new Option(name)));
const siteChooser = element("label", {}, "Site", siteMenu);
const caseMenus = [...document.querySelectorAll("#cases select")];
const caseTemplates = new Map([...document.querySelectorAll("template[data-case]")].map((each) => [each.dataset.case, each]));
const firstContents = new Map(); // of the parts that follow the menus
const chosenCase = () => caseMenus.map((menu) => menu.selectedIndex).join("-");

// What was chosen and opened is kept with the page's entry in the history, and so outlasts a reload.
function remember() {
  const open = [...document.querySelectorAll(".fold[open]")].map((fold) => fold.id);
  history.replaceState({ site: siteMenu.selectedIndex, menus: caseMenus.map((menu) => menu.selectedIndex), open }, "");
}

// The same sections stay open, and the bar stays where it is on the screen.
function openSite(index) {
  const [from, to] = [siteChooser.closest(".site"), sites[index]];
  const top = from?.getBoundingClientRect().top;
  for (const fold of from ? to.querySelectorAll(".fold") : []) {
    fold.open = document.getElementById(fold.id.replace(to.id, from.id))?.open ?? fold.open;
  }
  sites.forEach((site) => site.classList.toggle("closed", site !== to));
  to.querySelector(".site-bar").prepend(siteChooser);
  siteMenu.selectedIndex = index;
  if (from) scrollBy(0, to.getBoundingClientRect().top - top);
}

function showCase(changed) {
  // A large study has only the cases that differ from the first in one way.
  const isKnown = () => caseTemplates.has(chosenCase()) || caseMenus.every((menu) => !menu.selectedIndex);
  if (!isKnown()) for (const menu of caseMenus) if (menu !== changed) menu.selectedIndex = 0;
  const template = caseTemplates.get(chosenCase());
  for (const part of document.querySelectorAll("[data-follows]")) {
    const source = template?.content.querySelector(`[data-for="${part.dataset.follows}"]`);
    const shared = source?.dataset.as && caseTemplates.get(source.dataset.as)?.content.querySelector(`[data-for="${part.dataset.follows}"]`);
    const content = !template || source?.dataset.as === "first" ? firstContents.get(part) : shared || source;
    part.replaceChildren(...(content?.cloneNode(true).childNodes ?? [element("p", { className: "lead" }, "This case has nothing to show here.")]));
    activate(part);
  }
  document.body.classList.toggle("other-case", !!template);
}

// Any site's figures, from its rows in the tables of all sites.
function showSite(name) {
  const dialog = document.getElementById("site-dialog");
  const tables = ["programme", "sites"].flatMap((table) => [...document.querySelectorAll(`.table[data-name=${table}]`)]);
  const rowsOf = ([site]) => site.codes.flatMap((code, row) => (site.levels[code] === name ? [row] : []));
  const facts = tables.map((table) => {
    const { columns, notes } = dataIn(table);
    const [row] = rowsOf(columns);
    const item = (column) => element("div", {}, element("dt", {}, titleOf(column)), element("dd", {}, cellText(column, cellValue(column, row))));
    const items = columns.slice(1).filter((column) => ![null, ""].includes(cellValue(column, row))).map(item);
    const title = table.dataset.name === "programme" ? "In the plan" : tables.length > 1 ? "Its mini-grid, without distribution" : "Its plant and costs";
    return element("div", { className: "panel facts" }, element("h3", {}, title), element("dl", {}, ...items), element("p", { className: "caption" }, cellValue(notes, row)));
  });
  const bills = dataIn(dialog);
  const rows = rowsOf(bills);
  const own = (column) => ({ ...column, [column.levels ? "codes" : "values"]: rows.map((row) => (column.codes ?? column.values)[row]) });
  const data = element("script", { type: "application/json" }, JSON.stringify({ columns: bills.slice(1).map(own) }));
  const bill = element("div", { className: "panel wide table" }, element("h3", {}, `Bill of quantities${tables.length > 1 ? " of its mini-grid" : ""}`), data);
  bill.dataset.name = "quantities";
  if (facts.length === 1) facts[0].classList.add("wide");
  dialog.querySelector("h2 bdi").textContent = name;
  dialog.querySelector(".blocks").replaceChildren(...facts, ...(rows.length ? [bill] : []));
  const inDetail = Object.assign(dialog.querySelector(".in-detail"), { hidden: !siteNames.includes(name) });
  inDetail.onclick = () => {
    dialog.close();
    const index = siteNames.indexOf(name);
    if (sites.length > 1) openSite(index);
    sites[index].querySelector(".fold").open = true;
    sites[index].scrollIntoView();
  };
  dialog.showModal();
  activate(dialog);
}

// A search in a table of sites rings them on the maps.
const mapViews = new Map();
let marked = new Set();

function ringSites() {
  const placesIn = (spec) => [spec.data?.values?.[0] ?? {}, ...(spec.layer ?? []).flatMap(placesIn)];
  for (const [figure, view] of mapViews) {
    const { site, x, y } = placesIn(dataIn(figure)).find((columns) => columns.site);
    view.data("marked", site.flatMap((name, k) => (marked.has(name) ? [{ x: x[k], y: y[k] }] : []))).runAsync();
  }
}

addEventListener("drawn", ({ target, detail: view }) => {
  if (!isMap(target)) return;
  mapViews.set(target, view);
  let pressed;
  view.addEventListener("pointerdown", (event) => (pressed = event.clientX + event.clientY));
  view.addEventListener("click", (event, item) => {
    const isDragged = Math.abs(event.clientX + event.clientY - pressed) > 5;
    if (item?.datum?.site && !isDragged) showSite(item.datum.site);
  });
  if (marked.size) ringSites();
});
addEventListener("searched", ({ detail: names }) => {
  marked = new Set(names);
  ringSites();
});
addEventListener("click", ({ target }) => {
  const button = target.closest("tr")?.querySelector("button.opens");
  if (button) showSite(button.textContent);
});

siteMenu.onchange = () => {
  openSite(siteMenu.selectedIndex);
  siteMenu.focus({ preventScroll: true });
  remember();
};
for (const part of document.querySelectorAll("[data-follows]")) firstContents.set(part, part.cloneNode(true));
for (const menu of caseMenus) menu.onchange = () => (showCase(menu), remember());
activate(document);

const kept = history.state ?? { site: 0, menus: [], open: [] };
if (sites.length > 1) openSite(sites[kept.site] ? kept.site : 0);
for (const fold of document.querySelectorAll(".fold")) fold.open = kept.open.includes(fold.id);
caseMenus.forEach((menu, k) => (menu.selectedIndex = menu.options[kept.menus[k]] ? kept.menus[k] : 0));
if (kept.menus.some(Boolean)) showCase();
addEventListener("hashchange", remember);
