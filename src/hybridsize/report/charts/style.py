"""Colours and type, the same in every figure."""

from collections.abc import Iterable
from itertools import cycle

from hybridsize.technologies import BUILT_IN

INK, MUTED, RULE, ACCENT = "#1f2933", "#5b6672", "#e4e7ea", "#14566b"

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = {
    **{name: kind.look.colour for name, kind in BUILT_IN.items()},
    "project": "#bbbbbb",
    "unmet": "#d55e00",
    "load": "#111111",
    "charged": "#99d8c7",  # tints of the battery and the grid, for what flows into them
    "sold": "#ebc9dc",
}
# Paul Tol's muted colours, for systems and optimizers, so that neither is taken for a component.
_OTHERS = ("#332288", "#cc6677", "#999933", "#44aa99", "#882255", "#88ccee", "#aa4499", "#117733", "#ddcc77")
_SHAPES = ("circle", "square", "triangle-up", "diamond", "cross", "triangle-down", "triangle-right")

_TITLES = {"titleColor": MUTED, "titleFontSize": 12, "titleFontWeight": "normal"}
_TEXT = {"labelColor": MUTED, "labelFontSize": 12, **_TITLES}
CONFIG = {
    "font": "Helvetica, Arial, Liberation Sans, sans-serif",
    "background": "white",
    "aria": False,  # it would put the axes' titles into code, and the page describes each figure itself
    "view": {"stroke": None},
    "axis": {
        **_TEXT,
        "titlePadding": 8,
        "gridColor": RULE,
        "domainColor": "#b8c0c8",
        "tickColor": "#b8c0c8",
    },
    "axisX": {"grid": False, "labelAngle": 0, "labelOverlap": True, "labelSeparation": 6},
    "axisY": {"domain": False, "ticks": False, "labelPadding": 6},
    "legend": {
        **_TEXT,
        "orient": "bottom",
        "labelColor": INK,
        "labelLimit": 260,
        "columnPadding": 14,
        "rowPadding": 4,
        "offset": 12,
        "symbolOpacity": 1,
        "layout": {"bottom": {"anchor": "start", "direction": "vertical", "margin": 6}},
    },
}


def is_dark(colour: str) -> bool:
    """Whether white text reads better on it than black."""
    red, green, blue = bytes.fromhex(colour[1:])
    return 0.299 * red + 0.587 * green + 0.114 * blue < 110


def colours_of(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(_OTHERS)))


def shapes_of(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(_SHAPES)))
