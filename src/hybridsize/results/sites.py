"""A site's row of sites.csv: its inputs in figures, the resource assessment, and what was assumed."""

from typing import Any

from hybridsize.durations import HOURS_A_YEAR
from hybridsize.files import slug
from hybridsize.profiles import assessment


def row(
    site: str,
    keys: dict[str, Any],
    stages: list[dict[str, Any]],
    units: dict[str, float] | None,
    parts: list[str],
) -> dict[str, Any]:
    """What was said of a source's profile is kept if it is among the `parts` of the study's systems."""
    found: dict[str, Any] = {"utc_offset": keys.get("utc_offset")}
    for facts in reversed(stages):
        found |= {name: value for name, value in facts.items() if value is not None}
    # Shared weather has the position of its cell.
    found |= {axis: keys[axis] for axis in ("latitude", "longitude") if keys.get(axis) is not None}
    for kind in ("notes", "warnings"):
        texts = [facts.get(kind, "") for facts in stages]
        texts += [found.get(f"{part}_{kind}", "") for part in parts]
        found[kind] = " ".join(line for text in texts for line in text.splitlines())
    if "failure" in found:
        found["failure"] = " ".join(found["failure"].split())
    if units and (load_kw := found.get("mean_load_kw")):
        if "wind_capacity_factor" in found:
            output_kw = found["wind_capacity_factor"] * units["turbine_kw"]
            found["turbines_estimate"] = assessment.turbines_estimate(load_kw, output_kw)
        if found.get("ghi_kwh_m2"):
            ghi = found["ghi_kwh_m2"] / (HOURS_A_YEAR / 1000)  # the mean W/m²
            efficiencies = units["cell"], units["converter"]
            found["pv_area_estimate_m2"] = assessment.pv_area_estimate_m2(load_kw, ghi, *efficiencies)
    return found | {"site": site, "folder": f"sites/{slug(site)}"}
