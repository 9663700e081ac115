// Draws each figure when it comes near the screen, and again when its width changes.

const PRINT_PX = { besideMap: 300, half: 430, wide: 900 };
// The layer that rings the sites that a search finds. Placed by encodings, it would warn while it is empty.
const at = (axis) => ({ expr: `scale('${axis}', datum.${axis})` });
const RINGS = {
  name: "ring",
  data: { name: "marked" },
  mark: { type: "point", x: at("x"), y: at("y"), size: 700, color: "#d55e00", strokeWidth: 3, opacity: 1, fill: null, clip: true },
  encoding: { x: null, y: null },
};
const config = JSON.parse(document.getElementById("chart-style").textContent);
const drawings = new Map();
const near = new Set();
const isMap = (figure) => figure.dataset.name.startsWith("map-");
const unfoldedFigures = () => [...drawings.keys()].filter((figure) => !figure.closest("details:not([open])"));

async function draw(figure, width = figure.querySelector(".chart").clientWidth) {
  const earlier = drawings.get(figure);
  if (!width || earlier?.width === width) return;
  const stored = dataIn(figure);
  const spec = { ...stored, width, config };
  spec.params.find((param) => param.name === "room").value = width;
  if (isMap(figure)) spec.height = Math.round((stored.height * width) / stored.width);
  if (isMap(figure)) spec.layer.push(RINGS);
  keepZoom(figure, spec);
  // With `ast`, Vega interprets its expressions, since the page's policy forbids it to compile them.
  const options = { mode: "vega-lite", actions: false, ast: true, renderer: spec.usermeta?.renderer ?? "svg" };
  const drawn = (async () => {
    (await earlier?.drawn)?.finalize();
    return vegaEmbed(figure.querySelector(".chart"), spec, options);
  })();
  drawings.set(figure, { width, drawn });
  const { view } = await drawn;
  addZoom(figure, dataIn(figure), view);
  addSaving(figure, dataIn(figure), view);
  figure.dataset.drawn = width;
  figure.dispatchEvent(new CustomEvent("drawn", { bubbles: true, detail: view }));
}

const drawNear = () => near.forEach((figure) => draw(figure));
const watcher = new IntersectionObserver(
  (entries) => {
    for (const entry of entries) near[entry.isIntersecting && entry.target.isConnected ? "add" : "delete"](entry.target);
    drawNear();
  },
  { rootMargin: "1200px" },
);
// Printing does not wait for a map's picture to load, so maps are drawn at once and printed as they are.
const drawMaps = () => unfoldedFigures().filter(isMap).forEach((figure) => draw(figure));

// Brings a new part of the page to life, and lets go of the figures that have left it.
function activate(part) {
  for (const [figure, drawing] of drawings) {
    if (figure.isConnected) continue;
    drawing?.drawn.then((drawn) => drawn.finalize());
    watcher.unobserve(figure);
    near.delete(figure);
    drawings.delete(figure);
  }
  part.querySelectorAll(".table").forEach(makeTable);
  part.querySelectorAll(".diagram").forEach(addSavingOfDiagram);
  for (const figure of part.querySelectorAll("figure")) {
    drawings.set(figure, null);
    watcher.observe(figure);
    // A finger does not hover, so a tap stands for it.
    figure.querySelector(".chart").onclick = (event) => event.target.dispatchEvent(new PointerEvent("pointermove", event));
  }
  drawMaps();
}

// Nor does a finger leave, so the next touch or scroll takes the tooltip away.
const hideTooltip = () => document.getElementById("vg-tooltip-element")?.classList.remove("visible");
addEventListener("pointerdown", hideTooltip);
addEventListener("scroll", () => matchMedia("(hover: none)").matches && hideTooltip());

let resizing;
addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(drawNear, 150);
});
addEventListener("beforeprint", () => {
  for (const table of document.querySelectorAll(".table")) table.showForPrint();
  for (const figure of unfoldedFigures()) {
    const place = figure.matches(".wide") ? "wide" : figure.closest("#programme") ? "besideMap" : "half";
    if (!isMap(figure)) draw(figure, PRINT_PX[place]);
  }
});
addEventListener("afterprint", () => {
  for (const table of document.querySelectorAll(".table")) table.showOnScreen();
  drawNear();
});
