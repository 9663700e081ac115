"""What a reader has to say besides the values."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hybridsize.errors import about, first_few


@dataclass
class Remarks:
    """What was assumed, filled or left out; and the part of it that a user should act on."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, by_file: list[tuple[str, "Remarks"]]) -> None:
        """Take in files' remarks under their names. What several files have in common is said once."""
        self.notes += _named([(name, each.notes) for name, each in by_file])
        self.warnings += _named([(name, each.warnings) for name, each in by_file])

    @contextmanager
    def about(self, subject: str) -> Iterator["Remarks"]:
        """Name the file that the block's remarks, or its InputError, are about."""
        with about(subject):
            yield (own := Remarks())
        self.add([(subject, own)])

    def attrs(self) -> dict[str, str]:
        """A line for each, said once: one file may be read for several keys."""
        return {kind: "\n".join(dict.fromkeys(lines)) for kind, lines in vars(self).items()}


def _named(by_file: list[tuple[str, list[str]]]) -> list[str]:
    files: dict[str, list[str]] = {}
    for name, remarks in by_file:
        for remark in dict.fromkeys(remarks):
            files.setdefault(remark, []).append(name)
    return [f"{first_few(names, 1)}: {remark}" for remark, names in files.items()]
