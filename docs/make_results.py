"""Write the tables of columns in docs/results.md from results/figures.csv: `make reference`.

A test fails when the two drift apart. The rest of the page is written by hand.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from hybridsize.results import columns
from hybridsize.results.columns import DECLARED, KEY, Figure

PAGE = Path(__file__).with_name("results.md")
TABLES = columns.TABLES | {"sites": columns.SITES}
BLOCK = re.compile(r"(<!-- columns of (\w+), by `make reference` -->\n).*?(<!-- end -->)", re.DOTALL)


def page() -> str:
    described: set[Figure] = set()

    def filled(block: re.Match[str]) -> str:
        return block[1] + "".join(f"{line}\n" for line in _columns(block[2], described)) + block[3]

    return BLOCK.sub(filled, PAGE.read_text("utf-8"))


def _columns(table: str, described: set[Figure]) -> Iterator[str]:
    """A figure is described once, in the first table that has it."""
    of_components, again = [], []
    yield from ["", "| Column | Meaning |", "| --- | --- |"]
    for name in TABLES[table]:
        figure = DECLARED.get(f"{table}.{name}") or DECLARED.get(name)
        if not figure:
            of_components.append(f"`{name}`")
        elif figure not in described:
            described.add(figure)
            yield f"| `{name}` | {_meaning(name, figure)} |"
        elif name not in KEY:
            again.append(f"`{name}`")
    if of_components:
        yield f"| {' '.join(of_components)} | [A component's own](#a-studys-own-columns) |"
    if again:
        yield f"| {' '.join(again)} | As above |"
    yield ""


def _meaning(name: str, figure: Figure) -> str:
    """With no heading that only repeats the name. The page says once what money and shares are."""
    unit = "" if figure.unit in ("", "text", "money", "share") else f", in {figure.unit}"
    if figure.heading.lower() == name.replace("_", " ") and not unit:
        return figure.meaning
    return f"{figure.heading}{unit}. {figure.meaning}"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
