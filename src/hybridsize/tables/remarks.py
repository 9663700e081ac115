"""What a reader has to say besides the values."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    """What was assumed, filled or left off; and the part of it that a user should act on."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def add(self, other: "Remarks", subject: str) -> None:
        self.notes += [f"{subject}: {note}" for note in other.notes]
        self.warnings += [f"{subject}: {warning}" for warning in other.warnings]

    def attrs(self) -> dict[str, str]:
        return {"notes": "\n".join(self.notes), "warnings": "\n".join(self.warnings)}
