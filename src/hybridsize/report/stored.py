"""The tables and the study of a results folder, each read once."""

import json
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from functools import cached_property, reduce
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from hybridsize.keys import listed
from hybridsize.programme import columns as programme_columns
from hybridsize.report.blocks import MOST_CARDS
from hybridsize.report.charts import style
from hybridsize.report.glossary import Glossary
from hybridsize.results import answers, files
from hybridsize.study import roster
from hybridsize.study.layers import override
from hybridsize.study.schema import parts_of
from hybridsize.technologies import BUILT_IN, TYPES
from hybridsize.technologies.units import Technology


class Results:
    def __init__(self, folder: Path, datasets: Mapping[str, str] | None = None) -> None:
        """`datasets` says where the hourly files and the programme's are, if not yet in the folder."""
        self.folder, self._datasets = folder, datasets or {}
        self.provenance: dict[str, Any] = json.loads((folder / "provenance.json").read_bytes())
        self.study: dict[str, Any] = self.provenance["study"]
        self.objective: str = self.study["objective"]
        self.detailed: list[str] = list(dict.fromkeys(self.provenance["detailed_sites"]))
        self.summary = files.read(folder / "summary.csv")
        self.sites = files.read(folder / "sites.csv").set_index("site")
        self.title: str = self.study["report"].get("title") or self.study["name"]
        self.notes = files.StoredNotes(folder)
        self._details: dict[str, pd.DataFrame] = {}

        members = self.provenance["components"]
        self.looks = roster.looks(members)
        self.colours = {name: look.colour for name, look in self.looks.items()} | style.COLOURS
        self.sources, self.gensets = roster.sources(members), roster.gensets(members)
        self.parts = frozenset().union(*map(parts_of, self.study["systems"]))  # those in any system
        self.source_types = {members[name]["type"] for name in self.parts & {*self.sources}}

        self.scenario = "base"
        self.currencies = [self.setting(site, "economics", "currency") for site in self.sites.index]
        self.has_one_currency = len(set(self.currencies)) == 1
        self.currency: str = self.currencies[0] if self.has_one_currency else "local currency"
        self.glossary = Glossary(members, self.currency)

        self._baselines = files.read(folder / "baseline.csv")
        self._choose("", answers.report_limit(self.summary, self.study["report"]["max_lpsp"]), "base")
        self.is_own_case = True

        tables = programme_columns.TABLES if self.study.get("programme") else ()
        self.programme = {
            name: files.read(self._place(f"{name}.csv"), programme_columns.TEXT) for name in tables
        }
        if self.programme and self.study["report"]["sites"] is None and len(self.sites) > MOST_CARDS:
            self.detailed = list(dict.fromkeys([*self._first_to_be_built(), *self.detailed]))[
                : len(self.detailed)
            ]

    def _first_to_be_built(self) -> Iterator[str]:
        """The mini-grids in their order, as far as their dispatch is stored."""
        planned = self.plan[self.plan["option"] == programme_columns.MINI_GRID].sort_values("rank")
        return (site for site in planned.index if self.dataset(site, "dispatch").is_file())

    def _choose(self, system: str, limit: float, scenario: str) -> None:
        """Each site's answer and baseline. With no system named, the answer has the cheapest."""
        self.system, self.limit, self.scenario = system, limit, scenario
        rows = self.in_this_case(self.summary)
        self.answers = self.cheapest(rows[rows["system"] == system] if system else rows, "site")
        self.verdicts = answers.verdicts(self.answers)
        self.sized = self.answers[self.answers["status"].isin(answers.MEETS)]
        self.baselines = self.in_this_case(self._baselines)

    def in_case(self, system: str, limit: float, scenario: str) -> "Results":
        """The same results, for the sites that have a card, with another case as the answer."""
        other = copy(self)
        vars(other).pop("tariffs", None)
        other.summary, other.is_own_case = self.summary[self.summary["site"].isin(self._with_cards)], False
        other._choose(system, limit, scenario)
        return other

    def in_this_case(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[(rows["scenario"] == self.scenario) & (rows["max_lpsp"] == self.limit)]

    @property
    def _with_cards(self) -> list[str]:
        return list(self.sites.index) if len(self.sites) <= MOST_CARDS else self.detailed

    def _layers(self, site: str | None) -> list[dict[str, Any]]:
        """The keys of the study, the site and the scenario. Each overrides those before it."""
        scenario = [self.study["scenarios"][self.scenario]] if self.scenario != "base" else []
        return [self.study, *([self.study["sites"][site]] if site else []), *scenario]

    def cheapest(self, rows: pd.DataFrame, by: str) -> pd.DataFrame:
        return answers.cheapest(rows, by, self.objective, self.notes.is_given(rows))

    @cached_property
    def tariffs(self) -> pd.Series:
        """What each answer's returns rest on: the site's tariff, or else the required one."""
        given = [self.setting(site, "economics", "tariff") for site in self.answers.index]
        return pd.Series(given, self.answers.index, float).fillna(self.answers["required_tariff"])

    @cached_property
    def plan(self) -> pd.DataFrame:
        """programme.csv, by site."""
        return self.programme["programme"].set_index("site", drop=False).rename_axis(None)

    @cached_property
    def positions(self) -> pd.DataFrame:
        """Each site's longitude and latitude. A programme takes only those that the sites give themselves,
        since a weather file's may be far away, and be shared by many settlements."""
        axes = ["longitude", "latitude"]
        if self.programme:
            given = [[self.study["sites"][name].get(axis) for axis in axes] for name in self.sites.index]
            return pd.DataFrame(given, self.sites.index, axes, float)
        return self.sites[axes].astype(float)

    def keys(self, site: str | None) -> dict[str, Any]:
        """All but the components'. None is the study's own."""
        return reduce(override, self._layers(site))

    def loads(self, site: str) -> list[dict[str, Any]]:
        return listed(self.study["sites"][site].get("load", []))

    def load_basis(self, site: str | None) -> str:
        """When the load is as the study gives it, if it changes over the years. None is any site."""
        names = [site] if site else list(self.study["sites"])
        loads = [load for name in names for load in self.loads(name)]
        if any(load.get("per") or load.get("from_year", 1) > 1 for load in loads):
            return "with all connected, before growth"
        return "in year 1" * bool(
            self.keys(site)["load_growth"]["rate"] or any("growth" in load for load in loads)
        )

    def setting(self, site: str, *path: str) -> Any:
        """A key's value at a site."""
        for layer in (*reversed(self._layers(site)), {"load_scale": 1}):
            for word in path[:-1]:
                layer = layer.get(word) or {}
            if layer.get(path[-1], "") != "":  # which stands for the value below
                return layer[path[-1]]
        return None

    def component(self, site: str | None, part: str, option: str = "") -> dict[str, Any]:
        """The keys of a component or of one of its options. None is the study's own."""
        keys: dict[str, Any] = {}
        for layer in self._layers(site):
            own = (layer.get("components") or {}).get(part) or {}
            keys |= own | (own.get("options") or {}).get(option, {})
        return keys

    def kind(self, part: str) -> type[Technology]:
        return BUILT_IN.get(part) or TYPES[self.provenance["components"][part]["type"]]

    def dataset(self, site: str, kind: str) -> Path:
        return self._place(f"{self.sites.at[site, 'folder']}/{kind}.nc")

    def _place(self, name: str) -> Path:
        return Path(self._datasets.get(name, self.folder / name))

    def details(self, table: str) -> pd.DataFrame:
        """A table's rows for the sites that have a card. A campaign's would not all fit in memory."""
        if table not in self._details:
            starts = ("site,", *(f"{files.cell(site)}," for site in self._with_cards))
            source = self.folder / f"{table}.csv"
            with source.open(encoding="utf-8", newline="") as lines, TemporaryDirectory() as scratch:
                kept = Path(scratch, source.name)
                rows = (row for row in _rows(lines) if row.startswith(starts))
                kept.write_text("".join(rows), "utf-8", newline="")
                self._details[table] = files.read(kept)
        return self._details[table]


def _rows(lines: Iterable[str]) -> Iterator[str]:
    """A row goes on over a line's end while a quote is open."""
    row = ""
    for line in lines:
        row += line
        if row.count('"') % 2 == 0:
            yield row
            row = ""
