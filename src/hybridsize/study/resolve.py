"""A study file to a Study: every default filled, every site and scenario checked, every mistake listed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hybridsize.errors import InputError, about, suggest
from hybridsize.keys import Mistake, mistakes_in
from hybridsize.study import checks, document, layers, roster, settlements, sites, systems
from hybridsize.study.checks import Mistakes
from hybridsize.study.layers import Layer
from hybridsize.study.overrides import ResolvedSite, Setups
from hybridsize.study.schema import Site, StudyFile
from hybridsize.study.views import require_files

_MOST_CAUTIONS = 10  # of one kind
# Refuses settings that only a later package can judge, as `registry.check_study` does the optimizers'.
Check = Callable[[StudyFile], None]


@dataclass(frozen=True)
class Resolved:
    settings: StudyFile  # `scenarios` holds the sensitivity's too, and `sites` is empty
    sites: dict[str, ResolvedSite]
    folder: Path
    cautions: list[str]

    @property
    def scenarios(self) -> list[str]:
        return ["base", *self.settings.scenarios]

    @cached_property
    def roster(self) -> roster.Roster:
        distinct = {id(entry.setups): entry.setups for entry in self.sites.values()}
        own = (setup.components for setups in distinct.values() for setup in setups.values())
        return roster.members_of([self.settings.components, *own])

    def as_study_file(self, sites: dict[str, Site]) -> Layer:
        """The same study with these sites, and nothing left to defaults, presets or tables.

        Files are Path objects. A site that is not among `sites` keeps only its labels, and so stays bad.
        """
        data = self.settings.model_dump(
            exclude={"region", "site_defaults", "site_columns", "sensitivity", "crossed"}
        )
        keys = {
            name: sites[name].model_dump(exclude_none=True) if name in sites else {"labels": entry.labels}
            for name, entry in self.sites.items()
        }
        return data | {
            "sites": {
                name: {k: v for k, v in site.items() if v not in ({}, "")} for name, site in keys.items()
            }
        }


def name_of(data: Layer, path: Path) -> str:
    return path.stem if data.get("name") is None else str(data["name"])


def read_study(
    source: Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None, check: Check | None = None
) -> Resolved:
    """A study file, or a mapping of its keys, whose paths then start from the working folder.

    `overrides` has dotted keys, which count as if they were written in it.
    """
    overrides = document.plain(overrides or {})
    if isinstance(source, Mapping):
        return resolve(_overridden(document.plain(source), overrides, Path("study")), Path.cwd(), check)
    with about(source.name):
        data = _overridden(document.read(source), overrides, source)
        try:
            study = resolve(data, source.absolute().parent, check)
        except InputError as error:
            # A slip may be the cause: `[1,200, 1,500]` has the value 1 twice.
            refused = [key for mistake in mistakes_in(error) for key in mistake.unknown]
            slips = document.cautions(source, {*overrides, *refused})
            raise InputError("\n".join([str(error), *slips])) from None
    study.cautions.extend(
        [*document.cautions(source, overrides), *checks.encoding_cautions(source, study.sites)]
    )
    return study


def _overridden(data: Layer, overrides: Layer, path: Path) -> Layer:
    for key, value in overrides.items():
        data = layers.written_in(data, layers.words_of(key), value)
    return data | {"name": name_of(data, path)}


def resolve(data: Layer, folder: Path, check: Check | None = None) -> Resolved:
    mistakes = Mistakes()
    study, data = mistakes.settings(_without_empty_headings(data), folder)
    with mistakes.noted():
        require_files(study.model_dump(include={"components", "optimizers"}))
    if check:
        with mistakes.noted():
            check(study)
    setups = Setups(study, folder, mistakes)
    entries: list[sites.Entry] = []
    of_site_list: list[str] = []
    if study.sites or study.region or not mistakes.lines:  # or else they were left out for a mistake
        with mistakes.noted():
            require_files(study.model_dump(include={"sites"}))
            entries = sites.entries(study, of_site_list)
    setups.systems = list(_known_systems(study, entries, mistakes))
    resolved: dict[str, ResolvedSite] = {}
    errors: list[tuple[str, InputError]] = []
    for name, where, keys in entries:
        if not name.strip() or name in resolved:
            cause = "another site has this name" if name.strip() else "it has no name"
            errors.append((where, InputError(f"{cause}. Give each site its own.")))
            continue
        try:
            sites.refuse_sum(study, name)
            resolved[name] = setups.resolve_site(keys)
            settlements.require_customers(study, resolved[name].site)
        except InputError as error:
            failure = " ".join(str(error).splitlines())
            failure = f"{where}: {failure}" if study.table else failure
            resolved[name] = ResolvedSite(None, failure=failure, labels=_labels(keys))
            if study.on_bad_site == "stop":
                errors.append((where, error))
    if errors:
        mistakes.add_of_sites(errors, len(entries), study.site_defaults, _mistakes_in_defaults(study, setups))
    mistakes.add("\n".join(_report_mistakes(study, resolved)))
    valid_sites = {name: entry.site for name, entry in resolved.items() if entry.site}
    mistakes.add("\n".join(settlements.mistakes(study, entries, valid_sites)))
    mistakes.raise_any()
    setups.limit_power_if_ac_coupled()
    found_cautions = [
        *list(dict.fromkeys(setups.cautions))[:_MOST_CAUTIONS],
        *checks.cautions(study, data, valid_sites, list(setups.known.values())),
        *of_site_list,
        *settlements.cautions(study, entries, valid_sites),
    ]
    return Resolved(
        study.model_copy(update={"sites": None, "scenarios": setups.scenarios}),
        resolved,
        folder,
        found_cautions,
    )


def _mistakes_in_defaults(study: StudyFile, setups: Setups) -> list[Mistake]:
    """Those of a site with no keys of its own."""
    try:
        setups.resolve_site(sites.completed(study, "site_defaults", {}))
    except InputError as error:
        return mistakes_in(error)
    return []


def _known_systems(study: StudyFile, entries: list[sites.Entry], mistakes: Mistakes) -> Iterator[str]:
    """A name that neither the study nor any site has is one mistake, and not one at each site."""
    known = dict(study.components)
    for keys in (study.site_defaults, *(keys for _, _, keys in entries)):
        if isinstance(keys, dict) and isinstance(keys.get("components"), dict):
            known |= keys["components"]
    for system in study.systems:
        try:
            systems.require_names(system, known)
        except InputError as error:
            mistakes.add(f"systems: {error}")
        else:
            yield system


def _without_empty_headings(data: Layer) -> Layer:
    headings = ("site_defaults", "scenarios", "sensitivity", "crossed", "report", "nasa_power")
    return {key: value for key, value in data.items() if value is not None or key not in headings}


def _labels(keys: Any) -> dict[str, str]:
    labels = keys.get("labels") if isinstance(keys, dict) else None
    return {key: str(value) for key, value in labels.items()} if isinstance(labels, dict) else {}


def _report_mistakes(study: StudyFile, names: dict[str, ResolvedSite]) -> Iterator[str]:
    for name in study.report.sites or ():
        if names and name not in names:
            yield f"report.sites: the study has no site '{name}'. {suggest(name, names)}"
    if study.report.max_lpsp not in (None, *study.max_lpsp):
        yield f"report.max_lpsp: it is not one of the study's LPSP limits. Choose from {study.max_lpsp}."
