// A map on which to pick the site. Its units are degrees, with y to the south.

const MAP_ASPECT = 2.4;
const mapView = { x: 10, y: -12, width: 360 };
const mapSvg = $("#map svg");
let countries;

async function loadMap() {
  countries = [];
  countries = await (await fetch("world")).json();
  for (const country of countries) {
    const outline = document.createElementNS(mapSvg.namespaceURI, "path");
    outline.setAttribute("d", country.path);
    mapSvg.firstElementChild.append(outline);
  }
  $("#countries").append(...countries.map((country) => new Option(country.name)));
}

function showMap() {
  const { x, y, width } = mapView;
  const [latitude, longitude] = [fields.latitude, fields.longitude].map((field) => field?.number ?? parseFloat(field?.value));
  mapSvg.setAttribute("viewBox", [x - width / 2, y - width / MAP_ASPECT / 2, width, width / MAP_ASPECT].join(" "));
  mapSvg.lastElementChild.setAttribute("d", isNaN(latitude + longitude) ? "" : `M${longitude},${-latitude}h0`);
}

// Each choice also zooms in on it, so that a few of them find a village.
mapSvg.onclick = (event) => {
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(mapSvg.getScreenCTM().inverse());
  if (Math.abs(x) > 180 || Math.abs(y) > 90) return;
  Object.assign(mapView, { x, y, width: Math.max(mapView.width / 3, Math.min(mapView.width, 8)) });
  typed.latitude = (-y).toFixed(2);
  set("longitude", x.toFixed(2));
  showMap();
};
for (const button of document.querySelectorAll("[data-zoom]")) {
  button.onclick = () => {
    mapView.width = Math.min(Math.max(mapView.width * button.dataset.zoom, 2), 360);
    if (mapView.width === 360) Object.assign(mapView, { x: 10, y: -12 });
    showMap();
  };
}
$("#map input").oninput = ({ target }) => {
  const country = countries.find(({ name }) => name.toLowerCase() === target.value.trim().toLowerCase());
  if (!country) return;
  const [west, south, east, north] = country.box;
  const width = Math.max(1.2 * (east - west), 1.2 * MAP_ASPECT * (north - south), 2);
  Object.assign(mapView, { x: (west + east) / 2, y: -(south + north) / 2, width });
  showMap();
};
