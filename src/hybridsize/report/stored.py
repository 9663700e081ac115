"""A results folder, read once."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from hybridsize.results import files

_USUAL_LIMIT = 0.01


@dataclass
class Results:
    folder: Path
    _tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def table(self, name: str) -> pd.DataFrame:
        if name not in self._tables:
            self._tables[name] = files.read(self.folder / f"{name}.csv")
        return self._tables[name]

    @cached_property
    def provenance(self) -> dict[str, Any]:
        return json.loads((self.folder / "provenance.json").read_bytes())

    @property
    def study(self) -> dict[str, Any]:
        return self.provenance["study"]

    @property
    def currency(self) -> str:
        return self.study["economics"]["currency"]

    @property
    def objective(self) -> str:
        return self.study["objective"]

    @cached_property
    def limit(self) -> float:
        """The limit that the answer is given at, as the tables round it."""
        wanted = self.study["report"]["max_lpsp"]
        wanted = _USUAL_LIMIT if wanted is None else wanted
        limits = sorted(self.table("summary")["max_lpsp"].unique())
        return float(min(limits, key=lambda limit: round(abs(limit - wanted), 12)))
