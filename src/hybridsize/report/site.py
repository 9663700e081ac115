"""One site's share of the results, for the sections that show it in detail."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hybridsize.files import slug
from hybridsize.model import offers
from hybridsize.report import wording
from hybridsize.report.glossary import Glossary
from hybridsize.report.stored import Results
from hybridsize.results.answers import MEETS, at_limit, best
from hybridsize.study.schema import parts_of
from hybridsize.study.setups import Finance


@dataclass
class Site:
    results: Results
    name: str

    @cached_property
    def answer(self) -> pd.Series:
        return self.results.answers.loc[self.name]

    @cached_property
    def glossary(self) -> Glossary:
        return Glossary(self.results.provenance["components"], self.currency)

    @property
    def slug(self) -> str:
        return slug(self.name)

    @property
    def facts(self) -> pd.Series:
        return self.results.sites.loc[self.name]

    @property
    def objective(self) -> str:
        return self.results.objective

    @property
    def currency(self) -> str:
        return self.setting("economics", "currency")

    @property
    def has_design(self) -> bool:
        return bool(pd.notna(self.answer["tac"]))

    @property
    def meets(self) -> bool:
        return self.answer["status"] in MEETS

    @property
    def built(self) -> str:
        return wording.as_built(self.answer.to_frame().T).iloc[0]

    @property
    def genset(self) -> str:
        """The answer's kind of genset."""
        parts = parts_of(self.answer["system"])
        return next((name for name in self.results.gensets if name in parts), "diesel")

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
        for part, items in self.of_design("quantities", self.answer).groupby("item", sort=False):
            if part in self.results.looks:
                count, first = int(items["count"].sum()), items.iloc[0]
                found[str(part)] = count, f"{wording.short(count * first['size'], 4)} {first['size_unit']}"
        return found

    def keys_of(self, part: str) -> dict[str, Any]:
        """A component's, with the option that the answer has."""
        return self.results.component(self.name, part, offers.read(self.answer["choices"]).get(part, ""))

    @cached_property
    def summary(self) -> pd.DataFrame:
        return self.results.summary[self.results.summary["site"] == self.name]

    @cached_property
    def designs(self) -> pd.DataFrame:
        """The best optimizer's row for each system, scenario and limit."""
        return best(self.summary, ["system", "scenario", "max_lpsp"], self.objective)

    @cached_property
    def systems(self) -> pd.DataFrame:
        """The rows that the answer was chosen from, one for each system."""
        return at_limit(self.designs, self.results.limit)

    @cached_property
    def baseline(self) -> pd.DataFrame:
        """Its one row at the report's limit, or none."""
        baselines = self.results.baselines
        return baselines[baselines["site"] == self.name]

    @cached_property
    def project_years(self) -> pd.DataFrame:
        """The answer's operation in each year. It is empty if nothing grows or ages."""
        return self.of_design("lifetime", self.answer)

    @cached_property
    def cash_flow(self) -> pd.DataFrame:
        """The answer's. It is empty with no tariff and no target."""
        return self.of_design("cashflow", self.answer)

    @cached_property
    def finance(self) -> Finance:
        """The terms in the base scenario."""
        return Finance(**self.results.keys(self.name)["finance"])

    def setting(self, *path: str) -> Any:
        return self.results.setting(self.name, *path)

    def cost(self, value: float) -> str:
        """A value of the objective, in words."""
        return self.glossary.text(self.objective, value)

    def file(self, name: str) -> Path:
        return self.results.dataset(self.name, name)

    def at_limit(self, table: str) -> pd.DataFrame:
        """The site's rows of a table, in the base scenario at the report's limit."""
        rows = self.results.details(table)
        return at_limit(rows[rows["site"] == self.name], self.results.limit)

    def of_design(self, table: str, design: pd.Series) -> pd.DataFrame:
        rows = self.at_limit(table)
        return rows[(rows["system"] == design["system"]) & (rows["optimizer"] == design["optimizer"])]
