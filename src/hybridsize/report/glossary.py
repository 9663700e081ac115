"""What each column of the result tables holds, in words."""

from functools import cache
from typing import NamedTuple

from hybridsize.report import wording
from hybridsize.report.stored import Results
from hybridsize.results.columns import DECLARED

SHARE = "share"  # the unit of a fraction, which is shown in percent


class Entry(NamedTuple):
    heading: str
    unit: str
    meaning: str


class Glossary:
    def __init__(self, results: Results) -> None:
        self._currency = results.currency
        self._entries = dict(_of_components(results)) | _fixed()

    def entry(self, table: str, column: str) -> Entry:
        name = column.removeprefix("result.")
        found = self._entries.get(f"{table}.{name}") or self._entries.get(name)
        return found._replace(unit=found.unit.replace("money", self._currency)) if found else label(column)


def label(column: str) -> Entry:
    return Entry(column.removeprefix("site."), "", "A column of the study's own table of sites.")


@cache
def _fixed() -> dict[str, Entry]:
    """By column, or by `table.column` where a name means something else in one table."""
    return {
        name: Entry(figure.heading, "" if figure.unit == "text" else figure.unit, figure.meaning)
        for name, figure in DECLARED.items()
    }


def _of_components(results: Results) -> dict[str, Entry]:
    """The columns that are named after a component."""
    entries: dict[str, Entry] = {}
    for part, look in results.looks.items():
        name = look.label
        entries |= {
            f"n_{part}": Entry(f"Number of {look.units}", "", "Those that are already owned are included."),
            f"{part}_kw": Entry(f"{name} capacity", "kW", "The rated power of all its units."),
            f"{part}_kwh": Entry(f"{name} output", "kWh a year", "Excess energy is included."),
            f"{part}_capacity_factor": Entry(f"{name} capacity factor", SHARE, "Mean over rated power."),
        }
    for part in results.gensets:
        name = results.looks[part].label
        entries |= {
            f"{part}_hours": Entry(f"{name} running time", "hours a year", "Summed over its gensets."),
            f"{part}_starts": Entry(f"{name} starts", "a year", "Summed over its gensets."),
            f"{part}_dumped_kwh": Entry(
                f"{name} excess energy", "kWh a year", "Output that only keeps the minimum load."
            ),
        }
        for column in results.provenance["components"][part]["fuel_columns"]:
            unit = wording.fuel_unit(column.removeprefix(f"{part}_fuel_"))
            entries[column] = Entry(f"{name} fuel", f"{unit} a year", "What its gensets burn.")
    return entries
