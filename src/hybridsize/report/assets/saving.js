// Saving a figure as an image, and a table or a figure's steps as CSV.

function download(name, address) {
  element("a", { download: name, href: address }).click();
}

// As in the result tables, text that a spreadsheet would run as a formula goes behind an apostrophe.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = /^'*(\s*[=+\-@＝＋－＠]|[\t\r])/.test(value) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveCsv(name, rows) {
  const text = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`).join("");
  // Without the mark at its start, Excel takes the text for the local code page.
  const address = URL.createObjectURL(new Blob(["\ufeff", text], { type: "text/csv" }));
  download(`${name}.csv`, address);
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
}

// The steps that are in view, on local standard time.
function stepsShown(spec, view) {
  const { start, step, titles } = spec.usermeta.steps;
  const [columns] = spec.data.values;
  const [from, to] = view.signal("x_span");
  const names = Object.keys(titles);
  const times = columns[names[0]].map((_, row) => start + row * step);
  const line = (time, row) => [new Date(time).toISOString().slice(0, 16).replace("T", " "), ...names.map((name) => columns[name][row])];
  const lines = times.flatMap((time, row) => (time + step > from && time < to ? [line(time, row)] : []));
  return [["Start", ...Object.values(titles)], ...lines];
}

function saveButton(form, what, onclick) {
  return element("button", { ariaLabel: `Save ${what} as ${form}`, onclick }, form);
}

function addSaving(figure, spec, view) {
  const { name } = figure.dataset;
  const buttons = [saveButton("PNG", "the figure", async () => download(`${name}.png`, await view.toImageURL("png", 2)))];
  if (spec.usermeta?.steps) buttons.push(saveButton("CSV", "the steps shown", () => saveCsv(name, stepsShown(spec, view))));
  figure.querySelector(".saving")?.remove();
  figure.append(element("p", { className: "saving" }, "Save as", ...buttons));
}

// A diagram is saved as it is drawn.
function addSavingOfDiagram(diagram) {
  const source = () => new XMLSerializer().serializeToString(diagram.querySelector("svg"));
  const save = () => download("diagram.svg", `data:image/svg+xml,${encodeURIComponent(source())}`);
  diagram.append(element("p", { className: "saving" }, "Save as", saveButton("SVG", "the diagram", save)));
}
