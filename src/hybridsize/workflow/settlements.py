"""What the programme's stage needs of a study, as plain data."""

from typing import Any

from hybridsize.study.overrides import ResolvedSite
from hybridsize.study.resolve import Resolved
from hybridsize.study.setups import Setup
from hybridsize.study.views import View, distinct


def view(study: Resolved) -> View:
    settings, programme = study.settings, study.settings.programme
    assert programme
    labels = list(dict.fromkeys(label for entry in study.sites.values() for label in entry.labels))
    group = programme.label_among(labels) or ""
    terms = distinct({name: entry.setups for name, entry in study.sites.items() if entry.site}, _terms)
    unplaced = [n for n, e in study.sites.items() if None in (_own(e, "latitude"), _own(e, "longitude"))]
    entries = study.sites.values()
    return {
        "programme": programme.model_dump(),
        "currency": settings.economics.currency,
        "answer": {
            "max_lpsp": settings.report.max_lpsp,
            "objective": settings.objective,
            "generators": list(study.roster),
        },
        "terms": terms["cases"],
        "unplaced": unplaced,
        "settlements": {
            "site": list(study.sites),
            "people": [programme.people(_own(e, "population"), _own(e, "connections")) for e in entries],
            "connections": [_own(entry, "connections") for entry in entries],
            "grid_distance_km": [_own(entry, "grid_distance_km") for entry in entries],
            "group": [entry.labels.get(group, "") for entry in entries],
            "terms": [terms["sites"].get(name, -1) for name in study.sites],
        },
    }


def _own(entry: ResolvedSite, key: str) -> Any:
    """Nothing for a site that is skipped for a mistake."""
    return getattr(entry.site, key) if entry.site else None


def _terms(setups: dict[str, Setup]) -> View:
    setup = setups["base"]
    return {
        "economics": setup.economics.model_dump(),
        "load_factors": setup.load_factors,
        "connected": setup.connected,
        "grid_co2_kg_per_kwh": setup.components.grid.co2_kg_per_kwh,
    }
