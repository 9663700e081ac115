"""The ground that sites are drawn on: relief, and for a programme also borders and the names of countries."""

import base64
import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import netCDF4
import numpy as np
import pandas as pd
import shapely
from PIL import Image
from scipy.ndimage import map_coordinates
from shapely.affinity import translate

from hybridsize.keys import pvlib_data
from hybridsize.report.blocks import Spec, plain
from hybridsize.report.charts import parts, style
from hybridsize.study import countries

MOST_IN_SVG = 500  # marks
_ASPECT = 0.72  # height over width
_PIXELS = 1000
_AXIS_PX = 50
# The least width in degrees. Natural Earth's coast bears a closer look than the relief's.
_LEAST_DEGREES, _LEAST_DEGREES_WITH_BORDERS = 2, 0.4
_DETAIL = 2000  # an outline is true to this part of the map's width
_LEAST_SHARE_NAMED = 0.012  # of the map's area
_TICKS_ALONE = {"grid": False, "domain": False, "ticks": True}
_SEAM_DEGREES = 1e-6
_CELLS_A_DEGREE = 12
_SEA = 255  # any other value is an altitude, in steps of 28 m from -450 m
_SHADES = 12
_PALETTE = np.vstack([[219, 232, 241], np.linspace([247, 246, 241], [205, 200, 186], _SHADES)])


def _joined(pieces: list[shapely.Geometry]) -> shapely.Geometry:
    """Natural Earth cuts a country in two at the date line, and the halves do not quite touch."""
    if len(pieces) == 1:
        return pieces[0]
    return shapely.union_all(shapely.buffer(pieces, _SEAM_DEGREES, join_style="mitre"))


class Countries:
    def __init__(self, west: float, east: float, south: float, north: float) -> None:
        self._tolerance, self._area = (east - west) / _DETAIL, (east - west) * (north - south)
        margin = 20 * self._tolerance  # so that where a country is cut off, no edge shows
        halves: dict[str, list[shapely.Geometry]] = defaultdict(list)
        for turn in (-360, 0, 360):
            box = west + turn - margin, south - margin, east + turn + margin, north + margin
            for country in countries.in_box(*box) if box[0] < 180 and box[2] > -180 else ():
                if not (piece := shapely.clip_by_rect(country.shape, *box)).is_empty:
                    halves[country.name].append(translate(piece, -turn))
        self._pieces = [(name, _joined(pieces)) for name, pieces in halves.items()]

    def is_land(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        found = np.zeros(x.shape, bool)
        for _, piece in self._pieces:
            west, south, east, north = piece.bounds
            asked = ~found & (x >= west) & (x <= east) & (y >= south) & (y <= north)
            found[asked] = shapely.intersects_xy(piece, x[asked], y[asked])
        return found

    def outlines(self) -> Iterator[tuple[list[float], list[float]]]:
        """The longitudes and latitudes along each border and coast."""
        places = int(np.ceil(-np.log10(self._tolerance)))
        for _, piece in self._pieces:
            for ring in shapely.get_rings(shapely.get_parts(piece)):
                if ring.length > 12 * self._tolerance:
                    x, y = shapely.get_coordinates(ring.simplify(self._tolerance)).round(places).T
                    yield x.tolist(), y.tolist()

    def names(self) -> Iterator[tuple[str, float, float]]:
        """Each country that has room for its name, and the longitude and latitude at which it has most."""
        for name, piece in self._pieces:
            if (
                largest := max(shapely.get_parts(piece), key=shapely.area)
            ).area > _LEAST_SHARE_NAMED * self._area:
                radius = shapely.maximum_inscribed_circle(largest, 10 * self._tolerance)
                x, y = radius.coords[0]
                yield name, round(x, 3), round(y, 3)


@dataclass(frozen=True)
class Frame:
    """A map's edges in degrees. `east` may lie beyond 180."""

    west: float
    east: float
    south: float
    north: float
    aspect: float
    has_borders: bool

    @property
    def pixels_across(self) -> str:
        """An expression for the width of the whole map, at the page's width and the reader's zoom."""
        return f"(room * {self.east - self.west} / (x_span[1] - x_span[0]))"

    def chart(self, layers: list[Spec], marks: int) -> Spec:
        """The layers, with the fields `x` and `y` in degrees, over the ground."""
        spans = {"x": [self.west, self.east], "y": [self.south, self.north]}
        return parts.chart(
            [*_ground(self), *layers],
            round(self.aspect * (parts.WIDTH - _AXIS_PX)),
            params=[{"name": f"{axis}_span", "value": span} for axis, span in spans.items()],
            encoding={
                "x": _degrees("x", "((datum.value + 540) % 360 - 180)", "W", "E"),
                "y": _degrees("y", "datum.value", "S", "N"),
            },
            usermeta={"renderer": "svg" if marks <= MOST_IN_SVG else "canvas"},
        )


def frame(x: np.ndarray, y: np.ndarray, has_borders: bool) -> Frame:
    """The edges round the sites, true to shape at their middle latitude."""
    middle_x, middle_y = (x.min() + x.max()) / 2, (y.min() + y.max()) / 2
    down_for_across = _ASPECT * max(np.cos(np.radians(middle_y)), 0.2)
    least = _LEAST_DEGREES_WITH_BORDERS if has_borders else _LEAST_DEGREES
    room = 1.3 if has_borders else 1.15  # the sites' names need some
    across = min(max(room * np.ptp(x), room * np.ptp(y) / down_for_across, least), 360)
    down = min(max(across * down_for_across, room * np.ptp(y)), 180)
    south = np.clip(middle_y - down / 2, -90, 90 - down)
    edges = (middle_x - across / 2, middle_x + across / 2, south, south + down)
    west, east, south, north = (round(float(edge), 4) for edge in edges)
    aspect = round(float(_ASPECT * down / (across * down_for_across)), 3)
    return Frame(west, east, south, north, aspect, has_borders)


def unwrapped(longitudes: np.ndarray) -> np.ndarray:
    """Longitudes that run on past 180 where that keeps the sites together, as in Fiji."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    return np.where(longitudes < ordered[gaps.argmax()], longitudes + 360, longitudes)


def as_data(table: pd.DataFrame, *transforms: Spec) -> Spec:
    lists = (plain(values) if values.dtype.kind in "if" else values.tolist() for _, values in table.items())
    return parts.by_column(dict(zip(table.columns, lists, strict=True)), *transforms)


@lru_cache(maxsize=1)  # a report's maps have one frame
def _ground(frame: Frame) -> list[Spec]:
    edges = frame.west, frame.east, frame.south, frame.north
    size = _PIXELS, round(_PIXELS * frame.aspect)
    countries = Countries(*edges) if frame.has_borders else None
    picture = relief(*edges, size, countries)
    corners = {"x": frame.west, "east": frame.east, "y": frame.north, "south": frame.south}
    image = {
        "data": {"values": [corners | {"picture": picture}]},
        "mark": {"type": "image", "aspect": False, "clip": True},
        "encoding": {"x2": {"field": "east"}, "y2": {"field": "south"}, "url": {"field": "picture"}},
    }
    return [image, *(_borders(countries) if countries else ())]


def _borders(countries: Countries) -> Iterator[Spec]:
    if outlines := [{"x": x, "y": y} for x, y in countries.outlines()]:
        yield {
            "data": {"values": outlines},
            "transform": [
                {"window": [{"op": "row_number", "as": "outline"}]},
                {"flatten": ["x", "y"]},
                {"window": [{"op": "row_number", "as": "step"}]},
            ],
            **parts.layer("line", color="#9aa3ab", strokeWidth=0.9, strokeJoin="round", clip=True),
            "encoding": {"detail": {"field": "outline"}, "order": {"field": "step"}},
        }
    if names := [{"name": name.upper(), "x": x, "y": y} for name, x, y in countries.names()]:
        look: Spec = {"color": style.MUTED, "opacity": 0.8, "fontSize": {"expr": "room < 500 ? 9 : 12"}}
        encoding = {"text": {"field": "name"}}
        yield parts.layer("text", pd.DataFrame(names), clip=True, encoding=encoding, **look)


def _degrees(field: str, value: str, below: str, above: str) -> Spec:
    label = f"format(abs({value}), '.3~f') + '°' + ({value} < 0 ? '{below}' : {value} > 0 ? '{above}' : '')"
    return {
        "field": field,
        "type": "quantitative",
        "scale": {"domainRaw": {"expr": f"{field}_span"}, "nice": False, "zero": False},
        "axis": {"title": None, "labelExpr": label, "tickCount": 5, **_TICKS_ALONE},
    }


def relief(
    west: float, east: float, south: float, north: float, size: tuple[int, int], land: Countries | None = None
) -> str:
    """A PNG of `size` pixels across and down, as a data URI. `land` gives it a finer coast."""
    across, down = np.meshgrid(*((np.arange(pixels) + 0.5) / pixels for pixels in size))
    x, y, cells = west + across * (east - west), north - down * (north - south), _altitudes()
    rows = np.clip((90 - y) * _CELLS_A_DEGREE - 0.5, 0, len(cells) - 1)
    places = rows, (x + 180) * _CELLS_A_DEGREE - 0.5
    # Between the four nearest cells, so that a coast has no steps.
    sampled = partial(map_coordinates, coordinates=places, output=float, order=1, mode="grid-wrap")
    is_land = land.is_land(x, y) if land else sampled(cells != _SEA) > 0.5
    metres = np.maximum(sampled(np.where(cells == _SEA, 0, cells)) * 28 - 450, 0)
    shade = np.minimum(np.sqrt(metres / 4000) * _SHADES, _SHADES - 1).astype(np.uint8)
    image, stream = Image.fromarray(is_land * (1 + shade)), io.BytesIO()
    image.putpalette(_PALETTE.astype(np.uint8).tobytes())
    image.save(stream, "PNG")
    return "data:image/png;base64," + base64.b64encode(stream.getvalue()).decode()


def _altitudes() -> np.ndarray:
    with netCDF4.Dataset(pvlib_data() / "Altitude.h5") as file:
        file.set_auto_mask(False)
        cells = file["Altitude"][:]
    cells[:, [0, -1]] = cells[:, [1, -2]]  # the file has sea all along the date line
    return cells
