"""The sources' unit profiles: one for each distinct physics among a site's scenarios and options."""

import json
import math
from itertools import count
from typing import Any

import numpy as np
import xarray as xr

from hybridsize.errors import InputError, Remarks
from hybridsize.files import sha256
from hybridsize.load import quantities
from hybridsize.technologies import TYPES
from hybridsize.technologies.units import Profile, Source
from hybridsize.weather.dataset import require

OUTPUT = {"units": "kW/kW", "long_name": "output per rated kW"}
_HARMLESS_SLANT = 0.025  # of sin(tilt) · sin(latitude). Below it, facing the pole loses under about 4%
Variables = dict[str, Any]
Read = dict[str, tuple[xr.Variable, Remarks]]  # the series that were read, since options often share one


def make(
    physics_by_name: dict[str, list[dict[str, Any]]], weather: xr.Dataset, remarks: Remarks
) -> tuple[Variables, dict[str, str]]:
    """The variables, and by its `settings` the reason why a profile could not be made.

    At a site that brings its own profiles, `weather` has the hours and any `utc_offset`, and no more.
    """
    variables, lacks = {}, {}
    read: Read = {}
    for name, kinds in physics_by_name.items():
        further = (f"{name}_{k}" for k in count(2) if f"{name}_{k}" not in physics_by_name)
        for k, physics in enumerate(kinds):
            source, variable = TYPES[physics["type"]](**physics), next(further) if k else name
            assert isinstance(source, Source)
            try:
                profile = of_source(weather, source, read)
            except InputError as error:
                lacks[_settings(name, source)] = f"components.{name}: {error}"
            else:
                attrs = OUTPUT | profile.figures | {"settings": _settings(name, source)}
                said = Remarks()
                said.add([(f"components.{name}", Remarks(list(profile.notes), list(profile.warnings)))])
                variables[variable] = "time", profile.output, attrs | said.attrs()
                remarks.warnings += _facing_the_pole(name, profile.figures, weather.attrs.get("latitude", 0))
    return variables, lacks


def stored(profiles: xr.Dataset, name: str, source: Source) -> np.ndarray:
    if (profile := _find(profiles, name, source)) is not None:
        return profile.to_numpy()
    lacks = json.loads(profiles.lacks)
    raise InputError(lacks.get(name) or lacks[_settings(name, source)])


def warnings(profiles: xr.Dataset, name: str, source: Source) -> list[str]:
    """What making a unit's profile warned of. It concerns only the systems that have the unit."""
    profile = _find(profiles, name, source)
    return [] if profile is None else profile.attrs.get("warnings", "").splitlines()


def _find(profiles: xr.Dataset, name: str, source: Source) -> xr.Variable | None:
    wanted = name, _settings(name, source)  # a given profile serves every unit
    return next((each for each in profiles.variables.values() if each.attrs.get("settings") in wanted), None)


def _settings(name: str, source: Source) -> str:
    """What tells a profile from the others. A file counts by its content, since a study may be moved."""
    return json.dumps({"component": name} | source.physics(), default=sha256)


def _facing_the_pole(part: str, figures: dict[str, float], latitude: float) -> list[str]:
    """PVGIS and HOMER count the azimuth from south, so that their 0 is our 180."""
    tilt, azimuth = figures.get("tilt", 0), figures.get("azimuth", 0)
    poleward = math.cos(math.radians(azimuth)) * math.copysign(1, latitude)
    if (
        poleward < 0.5
        or math.sin(math.radians(tilt)) * math.sin(math.radians(abs(latitude))) < _HARMLESS_SLANT
    ):
        return []
    return [
        f"components.{part}.azimuth is {azimuth:g}, so the panels face the pole, away from the sun. It "
        "counts clockwise from north, not from south as in PVGIS. `azimuth: auto` faces the equator."
    ]


def of_source(weather: xr.Dataset, source: Source, read: Read | None = None) -> Profile:
    """A unit's profile, from the weather and from the series that its own keys give."""
    for key, meaning in source.needs.items():
        if getattr(source, key) is None:
            raise InputError(f"it has no `{key}`. Add {meaning}.")
    for variable in source.weather_needed:
        require(weather, variable)
    series = {key: _series(weather, source, key, {} if read is None else read) for key in source.quantities}
    profile = source.profile(weather.assign({key: variable for key, (variable, _) in series.items()}))
    return profile._replace(
        warnings=(*(line for _, said in series.values() for line in said.warnings), *profile.warnings),
        notes=(*(line for _, said in series.values() for line in said.notes), *profile.notes),
    )


def _series(weather: xr.Dataset, source: Source, key: str, read: Read) -> tuple[xr.Variable, Remarks]:
    given = getattr(source, key)
    if (known_as := repr([source.type, key, given])) not in read:
        said, run = Remarks(), (weather.indexes["time"], weather.attrs.get("utc_offset"))
        values, unit_from = quantities.read(given, source.quantities[key], *run, said)
        read[known_as] = xr.Variable("time", values, {"unit_from": unit_from}), said
    return read[known_as]
