"""One site's share of the results, for the sections that show it in detail."""

from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hybridsize.files import slug
from hybridsize.model import offers
from hybridsize.report import wording
from hybridsize.report.glossary import Glossary
from hybridsize.report.stored import Results
from hybridsize.results.answers import MEETS, best
from hybridsize.study.schema import parts_of
from hybridsize.study.setups import Finance


class Site:
    def __init__(self, results: Results, name: str) -> None:
        self.results, self.name, self.slug = results, name, slug(name)
        self.objective = results.objective
        self.currency: str = self.setting("economics", "currency")
        self.glossary = Glossary(results.provenance["components"], self.currency)
        self.finance = Finance(**results.keys(name)["finance"])
        self.facts: pd.Series = results.sites.loc[name]
        self.summary = results.summary[results.summary["site"] == name]
        # The best optimizer's row for each system, scenario and limit, and those that the answer is one of.
        self.designs = best(self.summary, ["system", "scenario", "max_lpsp"], self.objective)
        self.systems = results.in_this_case(self.designs)
        self.baseline = results.baselines[results.baselines["site"] == name]  # one row, or none
        self.answer: pd.Series = results.answers.loc[name]
        self.has_design, self.meets = bool(pd.notna(self.answer["tac"])), self.answer["status"] in MEETS
        self.built: str = wording.as_built(results.answers.loc[[name]]).iloc[0]
        parts = parts_of(self.answer["system"])
        self.genset = next((genset for genset in results.gensets if genset in parts), "diesel")

    @property
    def fuel(self) -> tuple[float, str]:
        """What the answer burns in a year, and its unit."""
        for column in self.results.provenance["components"][self.genset]["fuel_columns"]:
            if self.answer[column] > 0:
                return self.answer[column], wording.fuel_unit(column.removeprefix(f"{self.genset}_fuel_"))
        return self.answer["fuel_litres"], "litres"

    @cached_property
    def equipment(self) -> dict[str, tuple[int, str]]:
        """For each component that the answer has any of: how many, and their capacity in words."""
        found = {}
        for part, items in self.of_answer("quantities").groupby("item", sort=False):
            if part in self.results.looks:
                count, first = int(items["count"].sum()), items.iloc[0]
                found[str(part)] = count, f"{wording.short(count * first['size'], 4)} {first['size_unit']}"
        return found

    def keys_of(self, part: str) -> dict[str, Any]:
        """A component's, with the option that the answer has."""
        return self.results.component(self.name, part, offers.read(self.answer["choices"]).get(part, ""))

    @cached_property
    def project_years(self) -> pd.DataFrame:
        """The answer's operation in each year. It is empty if nothing grows or ages."""
        return self.of_answer("lifetime")

    @cached_property
    def cash_flow(self) -> pd.DataFrame:
        """The answer's. It is empty with no tariff and no target."""
        return self.of_answer("cashflow")

    def setting(self, *path: str) -> Any:
        return self.results.setting(self.name, *path)

    def cost(self, value: float) -> str:
        """A value of the objective, in words."""
        return self.glossary.text(self.objective, value)

    def file(self, name: str) -> Path:
        return self.results.dataset(self.name, name)

    def at_limit(self, table: str) -> pd.DataFrame:
        """The site's rows of a table, in the answer's scenario and at its limit."""
        rows = self.results.details(table)
        return self.results.in_this_case(rows[rows["site"] == self.name])

    def of_answer(self, table: str) -> pd.DataFrame:
        rows = self.at_limit(table)
        key = ["system", "optimizer"]
        return rows[(rows[key] == self.answer[key].tolist()).all(axis=1)]
