// Zoom and pan, for a figure whose axes follow the parameters x_span and y_span.
// The wheel alone is left to scroll the page; buttons work on a phone too.

const MOST_ZOOM = 64;

const zooms = new WeakMap(); // each figure's, which outlasts a new drawing of it
const spansOf = (spec) => spec.params.filter((param) => param.name.endsWith("_span"));
const inView = ([low, high], start, size) => [start, start + size].map((share) => low + share * (high - low));

function keepZoom(figure, spec) {
  const { size, starts } = zooms.get(figure) ?? {};
  if (size) spansOf(spec).forEach((span, axis) => (span.value = inView(span.value, starts[axis], size)));
}

function addZoom(figure, spec, view) {
  const whole = spansOf(spec);
  if (!whole.length) return;
  const chart = figure.querySelector(".chart");
  // What is in view, as shares of the whole: its size, and where it starts on each axis.
  let { size, starts } = zooms.get(figure) ?? { size: 1, starts: whole.map(() => 0) };

  function show() {
    starts = starts.map((start) => Math.min(Math.max(start, 0), 1 - size));
    zooms.set(figure, { size, starts });
    whole.forEach(({ name, value }, axis) => view.signal(name, inView(value, starts[axis], size)));
    view.runAsync();
    showControls();
  }

  function showControls() {
    chart.classList.toggle("zoomed", size < 1);
    chart.style.touchAction = size < 1 && whole.length > 1 ? "none" : "";
    out.disabled = reset.disabled = size === 1;
  }

  function zoom(factor, about = [0.5, 0.5]) {
    const next = Math.min(Math.max(size / factor, 1 / MOST_ZOOM), 1);
    starts = starts.map((start, axis) => start + about[axis] * (size - next));
    size = next;
    show();
  }

  // Where the pointer is, as shares of the plot from its lower left.
  function place(event) {
    const box = chart.getBoundingClientRect();
    const [left, top] = view.origin();
    return [(event.clientX - box.left - left) / view.width(), 1 - (event.clientY - box.top - top) / view.height()];
  }

  let held = null;
  chart.onpointerdown = (event) => (held = place(event));
  chart.onpointerup = chart.onpointerleave = () => (held = null);
  chart.onpointermove = (event) => {
    if (!held || size === 1) return;
    const now = place(event);
    starts = starts.map((start, axis) => start - (now[axis] - held[axis]) * size);
    held = now;
    show();
  };
  chart.ondblclick = (event) => zoom(2, place(event));
  chart.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(2 ** Math.min(Math.max(-event.deltaY / 100, -0.5), 0.5), place(event));
  };

  const button = (sign, title, factor) => element("button", { title, ariaLabel: title, onclick: () => zoom(factor) }, sign);
  const out = button("−", "Zoom out", 1 / 2);
  const reset = button("↺", "Show all", 1 / MOST_ZOOM);
  showControls();
  figure.querySelector(".zoom")?.remove();
  figure.append(element("div", { className: "zoom" }, button("+", "Zoom in, then drag to move", 2), out, reset));
}
