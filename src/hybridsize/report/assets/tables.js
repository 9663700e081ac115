// Tables that sort and filter. Only the rows in view are in the document, so ten thousand sites stay quick.

const PAGE_ROWS = 20;
const PRINTED_ROWS = 200;
const MOST_UNFILTERED = 12;
const MOST_IN_MENU = 40;
const collator = new Intl.Collator("en", { numeric: true });

// Children that are strings become text nodes, never markup.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function dataIn(holder) {
  return JSON.parse(holder.querySelector(":scope > script").textContent);
}

const titleOf = (column) => [column.label, column.unit].filter(Boolean).join(", ");

function cellValue(column, row) {
  return column.levels ? column.levels[column.codes[row]] : column.values[row];
}

function cellText(column, value) {
  if (column.levels) return value;
  if (value === null) return "–";
  const least = 10 ** -column.places;
  if (value > 0 && value < least / 2) return `< ${cellText(column, least)}`;
  const digits = { minimumFractionDigits: column.places, maximumFractionDigits: column.places };
  return value.toLocaleString("en-US", digits).replace("-", "−");
}

function cell(column, row) {
  const text = cellText(column, cellValue(column, row));
  if (!column.levels) return element("td", { className: "number" }, text);
  if (column.opens) return element("td", {}, element("button", { className: "opens" }, element("bdi", {}, text)));
  if (!column.badges) return element("td", {}, element("bdi", {}, text));
  return element("td", {}, element("span", { className: `badge ${column.badges[column.codes[row]]}` }, text));
}

// Empty cells come last in either direction.
function byColumn(column, sign) {
  return (one, other) => {
    const [a, b] = [cellValue(column, one), cellValue(column, other)];
    const [noA, noB] = [a, b].map((value) => value === null || value === "");
    if (noA || noB) return noA - noB;
    return sign * (column.levels ? collator.compare(a, b) : a - b);
  };
}

// Each filter is a control, a test of a row against it, and what it asks for in words.
function searchFilter(columns) {
  const control = element("input", { type: "search", placeholder: "Search", ariaLabel: "Search" });
  const texts = columns.filter((column) => column?.levels);
  const has = (text) => text.toLowerCase().includes(control.value.trim().toLowerCase());
  const keeps = (row) => !control.value || texts.some((column) => has(cellValue(column, row)));
  return { control, keeps, asked: () => (control.value ? [`the text “${control.value}”`] : []) };
}

function menuFilters(columns) {
  return columns.flatMap((column) => {
    const values = column.menu ? (column.levels ?? [...new Set(column.values)]).filter((v) => v !== "") : [];
    if (values.length < 2 || values.length > MOST_IN_MENU) return [];
    const labels = [`${column.label}: all`, ...values.map((v) => `${cellText(column, v)}${column.unit ?? ""}`)];
    const control = element("select", { ariaLabel: column.label }, ...labels.map((label) => new Option(label)));
    const keeps = (row) => !control.selectedIndex || cellValue(column, row) === values[control.selectedIndex - 1];
    return [{ control, keeps, asked: () => (control.selectedIndex ? [`${column.label}: ${control.value}`] : []) }];
  });
}

// A row with no value is outside any range.
function rangeFilters(columns) {
  const ranges = columns
    .filter((column) => column.values && !column.menu)
    .map((column) => {
      const [low, high] = ["from", "to"].map((placeholder) =>
        element("input", { type: "number", step: "any", placeholder, ariaLabel: `${column.label} ${placeholder}` }),
      );
      const legend = element("legend", {}, titleOf(column));
      const holds = (value) =>
        (!low.value && !high.value) || (value !== null && !(value < low.valueAsNumber || value > high.valueAsNumber));
      const ends = () => [low, high].filter((end) => end.value).map((end) => `${end.placeholder} ${end.value}`);
      const asked = () => (ends().length ? [`${titleOf(column)}: ${ends().join(" ")}`] : []);
      return { field: element("fieldset", {}, legend, low, high), asked, keeps: (row) => holds(column.values[row]) };
    });
  if (!ranges.length) return [];
  const fields = element("div", {}, ...ranges.map((range) => range.field));
  const control = element("details", { className: "ranges" }, element("summary", {}, "Filter by range"), fields);
  const asked = () => ranges.flatMap((range) => range.asked());
  return [{ control, asked, keeps: (row) => ranges.every((range) => range.keeps(row)) }];
}

function makeTable(holder) {
  const { columns, notes } = dataIn(holder);
  const rows = [...(columns[0].codes ?? columns[0].values).keys()];
  const isFiltered = rows.length > MOST_UNFILTERED && !holder.matches(".totalled");
  const filters = isFiltered ? [searchFilter([...columns, notes]), ...menuFilters(columns), ...rangeFilters(columns)] : [];
  const body = element("tbody");
  const count = element("span");
  const more = element("button", { className: "more" }, "Show more");
  let shown = PAGE_ROWS;
  let fittedWidth = 0;

  const keptRows = () => rows.filter((row) => filters.every((filter) => filter.keeps(row)));

  function lines(row) {
    const line = element("tr", {}, ...columns.map((column) => cell(column, row)));
    const isTotal = holder.matches(".totalled") && row === rows.length - 1;
    columns.forEach((column, k) => {
      line.cells[k].dataset.label = titleOf(column);
      if (isTotal && cellValue(column, row) === null) line.cells[k].textContent = "";
      if (cellValue(column, row) === null || cellValue(column, row) === "") line.cells[k].classList.add("blank");
    });
    const note = notes && cellValue(notes, row);
    if (!note) return [line];
    const text = element("td", { colSpan: columns.length }, element("p", {}, note));
    return [line, element("tr", { className: "note" }, text)];
  }

  function show(most = shown) {
    const kept = keptRows();
    body.replaceChildren(...kept.slice(0, most).flatMap(lines));
    const [inView, inAll] = [Math.min(most, kept.length), kept.length].map((n) => n.toLocaleString("en-US"));
    count.textContent = kept.length ? `Showing ${inView} of ${inAll}.` : "No row matches.";
    // A printed page has no controls to show that rows were left out.
    const asked = filters.flatMap((filter) => filter.asked()).join("; ");
    if (asked) count.append(` Filtered from ${rows.length.toLocaleString("en-US")} by ${asked}.`);
    more.hidden = most >= kept.length;
    if (fittedWidth) fit();
  }

  // A table that is too wide wraps its text, then shrinks it, and last gives each row a block. Nothing is cut off.
  function fit() {
    fittedWidth = scroller.clientWidth;
    holder.classList.remove("tight", "dense", "stacked");
    for (const form of ["tight", "dense", "stacked"]) {
      if (scroller.scrollWidth > scroller.clientWidth) holder.classList.add(form);
    }
  }

  const headings = columns.map((column) => {
    const button = element("button", { disabled: holder.matches(".totalled") }, column.label);
    const heading = element("th", { scope: "col", className: column.levels ? "" : "number" }, button);
    if (column.unit) heading.append(element("small", {}, column.unit));
    button.onclick = () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      rows.sort(byColumn(column, sign));
      show();
    };
    return heading;
  });
  more.onclick = () => {
    shown *= 5;
    show();
  };

  holder.showForPrint = () => show(Math.max(shown, PRINTED_ROWS));
  holder.showOnScreen = () => show();

  function save() {
    const all = notes ? [...columns, notes] : columns;
    saveCsv(holder.dataset.name, [all.map(titleOf), ...keptRows().map((row) => all.map((column) => cellValue(column, row)))]);
  }

  const table = element("table", {}, element("thead", {}, element("tr", {}, ...headings)), body);
  const scroller = element("div", { className: "scroller" }, table);
  if (filters.length) {
    const controls = element("div", { className: "filters" }, ...filters.map((filter) => filter.control));
    controls.oninput = () => {
      show();
      const found = filters[0].control.value.trim() ? keptRows().map((row) => cellValue(columns[0], row)) : [];
      if (columns[0].opens) dispatchEvent(new CustomEvent("searched", { detail: found }));
    };
    holder.append(controls, scroller, element("p", { className: "count" }, count, more));
  } else {
    holder.append(scroller);
  }
  holder.append(element("p", { className: "saving" }, "Save as", saveButton("CSV", "the table", save)));
  show();
  new ResizeObserver(() => scroller.clientWidth === fittedWidth || requestAnimationFrame(fit)).observe(scroller);
}
