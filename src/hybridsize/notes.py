"""What the results have to say of a row, as data: a kind, its severity and values. Only this file words them.

A kind's wording is a format string, with these additions:

| `[max_capex|the budget]` | The first is for the study's author, and the second for the report's reader |
| `{name:part}`, `{name:count}` | A component's name, and the column of its count |
| `{key:text}` | Keys, or text that may hold some |
| `{share:percent}` | A share, in percent |
| `{flag:?some words}` | Words that are there only if the value is true |

A value may be a note itself, or a list of values.
"""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, StrEnum, auto, unique
from string import Formatter
from typing import Any, Self

_ALTERNATIVES = re.compile(r"\[([^|\]]*)\|([^\]]*)\]")


class Severity(StrEnum):
    FACT = auto()  # for code that words its own verdict. It is not in the column `note`
    INFO = auto()  # how the search went, or what was assumed
    WARNING = auto()  # to check before building
    FAILURE = auto()  # why there is no design, or what a given one misses


FACT, INFO, WARNING, FAILURE = Severity


@unique
class Kind(Enum):
    """The names are stored in notes.csv, so rename none."""

    def __init__(self, severity: Severity, wording: str) -> None:
        self.severity, self.wording = severity, wording

    # Text from reading the study and its files.
    TEXT = WARNING, "{text:text}"
    REFUSED = FAILURE, "{text:text}"

    # The search.
    GIVEN = FACT, "The study gives every number of units, so no other was tried."
    SAME_PLANT = FACT, "It is the base scenario's design, and was not sized again."
    NO_PLANT_TO_HOLD = FAILURE, "The base scenario has no design[ for same_plant|] to keep."
    STEPS = (
        INFO,
        "[The automatic step is {steps:, }. Counts in between were not tried"
        "|The numbers of units were tried in steps of {steps:and}].",
    )
    STEP = INFO, "{step:,} for {part:count}"
    UNPROVEN = (
        WARNING,
        "The search stopped at [max_evaluations|its limit on designs tried], before it had a proof. "
        "Raise it to close the gap.",
    )
    NONE_FOUND = (
        FAILURE,
        "No feasible design was found within [max_evaluations|the limit on designs tried], and one may "
        "exist. Raise it.",
    )
    NO_FEASIBLE_RUN = (
        FAILURE,
        "No run found a feasible design.{exists:? One exists: the exact search finds it.}",
    )

    # What a given design misses.
    MISSES_LPSP = (
        FAILURE,
        "The [LPSP|loss of power supply probability (LPSP)] is {value:percent}"
        "{in_worst_year:? in the worst year}, and [max_lpsp|the constraint on unmet load] is "
        "{limit:percent}{cause:?: }{cause}.",
    )
    MISSES_CONSTRAINT = (
        FAILURE,
        "{subject} is {value:.7g}{in_worst_year:? in the worst year}, and {key:text} is {limit:.10g}.",
    )
    MISSES_BATTERY_BOUND = FAILURE, "The swing rule gives {count:.0f} batteries, which breaks {bound:text}."

    # Why no design is feasible: a sentence, its possible causes, and what is within reach.
    INFEASIBLE = FAILURE, "No design [meets max_lpsp|keeps the unmet load within] {limit:percent}: {cause}."
    TOO_STRICT = FAILURE, "{restriction} is too strict"
    EACH_TOO_STRICT = FAILURE, "{restrictions: and } are too strict, and relaxing any one of them is enough"
    TOO_STRICT_TOGETHER = FAILURE, "{restrictions: and } are too strict together"
    CONSTRAINT = FAILURE, "{name} ([{key} = |]{limit:.10g})"
    COUNT = FAILURE, "[components.{part}.count|the number of {part:part} units] = {count}"
    BOUND = FAILURE, "[components.{part}.{key}|the {key:text} on {part:part} units] = {count}"
    FEW_INVERTERS = (
        FAILURE,
        "the inverters pass {rated_kw:g} kW, and the load peaks at {peak_kw:.4g} kW. "
        "[Raise components.inverter.count, or write search|Add inverters, or let the search choose them]",
    )
    WEAK_GRID = FAILURE, "the grid {faults: and }, and nothing covers the rest. {remedy}"
    OUTAGES = FAILURE, "[is down in components.grid.outages|has outages]"
    IMPORT_LIMIT = (
        FAILURE,
        "gives less than the peak load under "
        "[components.grid.import_limit_kw = {limit_kw:g}|its import limit of {limit_kw:g} kW]",
    )
    ADD_BACKUP = FAILURE, "Add battery or diesel to the system"
    BACKUP_BATTERY = (
        FAILURE,
        "A backup battery discharges only in outages: try diesel, or [use: daily|a battery in daily use]",
    )
    DAILY_BATTERY = (
        FAILURE,
        "A battery in daily use never charges from the grid: try diesel, or "
        "[use: backup|a battery in backup use]",
    )
    NO_SOURCE = FAILURE, "the system has no source of energy. Add {sources:, }, diesel or grid"
    NO_RESOURCE = (
        FAILURE,
        "there is no usable {resources: or } all year. Check the weather, or add another source",
    )
    SOURCE_TOO_SMALL = (
        FAILURE,
        "there is too little {resource}: [components.{part}|the {part:part} plant] gives a mean of "
        "{mean_kw:,.4g} kW from its {rated_kw:,.10g} kW{is_uneven:?, and less than the load for too long}, "
        "for a mean load of {load_kw:,.4g} kW. Check {inputs:and}, or add another source or a genset",
    )
    NO_STORAGE = FAILURE, "there is no storage for {hours}. Add battery or diesel to the system"
    SWING_TOO_SMALL = (
        FAILURE,
        "no battery bank that the swing rule gives is enough. "
        "[Set components.battery.sizing to search|Let the search size the battery]",
    )
    STARTS_TOO_LOW = (
        FAILURE,
        "no battery bank covers the hours with no {resources: or }. Check "
        "[components.battery.initial_soc|the battery's initial state of charge] and its losses",
    )
    NEAREST_VALUE = FAILURE, "The nearest value of [{key}|{name}] that can be met is {value:.10g}."
    NEAREST_FOUND = FAILURE, "The nearest value of [{key}|{name}] that was found to be met is {value:.10g}."
    OTHERS_UNMET = FAILURE, "At any LPSP, no design meets the other constraints."
    OTHERS_NOT_FOUND = FAILURE, "At any LPSP, no design was found to meet the other constraints."
    SERVES_NOTHING = FAILURE, "Within the constraints, no design serves any load."
    NONE_FOUND_TO_SERVE = FAILURE, "Within the constraints, no design was found to serve any load."
    LOWEST_LPSP = (
        FAILURE,
        "The lowest [LPSP|loss of power supply probability (LPSP)] that can be reached is "
        "{is_unsettled:?at most }{lpsp:percent}.",
    )

    # A chosen design.
    ON_MAX_COUNT = (
        WARNING,
        "[{part:count} is on its bound, max_count {count}: a higher one|The number of {part:part} units is "
        "the most that the study allows, {count}: a higher bound] may cost less.",
    )
    ON_MIN_COUNT = (
        WARNING,
        "[{part:count} is on its bound, min_count {count}: a lower one|The number of {part:part} units is "
        "the fewest that the study allows, {count}: a lower bound] may cost less.",
    )
    UNPAID_INVERTERS = (
        WARNING,
        "Up to {peak_kw:.4g} kW passes through inverters that are rated {rated_kw:g} kW, and the rest is "
        "not paid for. [Set components.inverter.limits_power to true, or its count to search|Make the "
        "inverters' rating limit their power, or let the search choose their number].",
    )
    FORMS_NO_GRID = (
        WARNING,
        "With no battery or genset, this design serves load while there is no grid. Ordinary PV and wind "
        "inverters cannot form a grid: add a battery, or check that yours can.",
    )
    FREE_INITIAL_CHARGE = (
        WARNING,
        "The battery's initial state of charge gives free energy, over 1% of the load. "
        "Try [initial_soc: cyclic|a cyclic initial state of charge].",
    )
    RESERVE_NOT_KEPT = (
        WARNING,
        "The operating reserve is not always kept: the capacity shortage is {shortage:percent} of the load"
        "{in_worst_year:? in the worst year}. A reserve only starts the gensets that a design has. To size "
        "the plant for it, set [max_capacity_shortage|a maximum capacity shortage].",
    )
    OWNED_LEFT_OUT = (
        WARNING,
        "This design does not use [the {count:,} under components.{part}.existing|the existing {part:part} "
        "equipment]. Nothing is counted for selling or removing it.",
    )
    OWNED_IDLE = (
        INFO,
        "[What is under components.{part}.existing|The existing {part:part} equipment] never runs in this "
        "design, but is still maintained.",
    )
    OWNED_USE_ASSUMED = (
        INFO,
        "Each existing {part:part} unit is taken to have {used:,.0f} {worn_by} behind it, as if it had been "
        "used in its {age_years:g} years as it is in this design. If you know its {worn_by}, give them"
        "[ as components.{part}.existing.{worn_by}| in the study].",
    )
    OWNED_REPLACED_AT_ONCE = (
        WARNING,
        "The existing {part:part} equipment is past its life, so it is replaced on day 0, for {cost:,.0f}.",
    )
    OWNED_AGED = (
        INFO,
        "At {age_years:g} years old, the existing {part:part} equipment is taken to give {share:.0%} of what "
        "it gave when new.",
    )
    GRID_DOWN = INFO, "The grid is taken to be down {share:.1%} of the time."
    WORST_YEAR = INFO, "The worst of {years} years is {year}, at {percent:.3g}% unmet."
    WORST_YEAR_OVER_LIMIT = WARNING, WORST_YEAR[1]

    # A part of the system that is cheaper than the whole, and why the search could not choose it.
    CHEAPER_PART = WARNING, "A part of this system is cheaper: {system} alone would cost {cost}. {reasons: }"
    A_YEAR = WARNING, "{cost:,.0f} a year"
    A_KWH = WARNING, "{cost:.4g} a kWh"
    KEEPS_EXISTING = (
        WARNING,
        "[What is under components.{part}.existing|The existing {part:part} equipment] is maintained and "
        "replaced.",
    )
    KEEPS_COUNT = (
        WARNING,
        "The study sets [components.{part}.count|the number of {part:part} units] to {count}.",
    )
    KEEPS_MIN_COUNT = (
        WARNING,
        "The study sets [components.{part}.min_count|the lower bound on {part:part} units] to {count}.",
    )
    KEEPS_SWING = WARNING, "The swing rule sizes the battery whatever it costs."
    KEEPS_GRID = (
        WARNING,
        "The dispatch buys from the grid before it {has_genset:?starts a genset or }leaves load unmet, "
        "whatever the price{has_fixed_charge:?, and its fixed charge is always paid}.",
    )

    # The baseline.
    GRID_AS_IT_IS = (
        WARNING,
        "The grid is taken as it is, though it leaves more of the load unmet than "
        "[max_lpsp|the constraint on unmet load] allows.",
    )
    SITE_AS_IT_IS = (
        WARNING,
        "The site is taken as it is, though it leaves more of the load unmet than "
        "[max_lpsp|the constraint on unmet load] allows.",
    )
    BUYS_INVERTERS = (
        WARNING,
        "It buys inverters for the existing plant, since the study lists none "
        "[under components.inverter.existing|as owned].",
    )
    BEYOND_MAX_COUNT = (
        WARNING,
        "It has more units than the study's count or [max_count|upper bound], which are too few to meet "
        "[max_lpsp|the constraint on unmet load].",
    )

    # Finance.
    NEEDS_NO_TARIFF = (
        WARNING,
        "[required_tariff|The required tariff] is 0: the equity earns [target_irr|the target return] even "
        "if the energy is given away.",
    )
    NO_TARIFF_WILL_DO = (
        WARNING,
        "[required_tariff is empty|There is no required tariff]: in the years that fall short of the "
        "targets, nothing is paid for at [economics.tariff|the general tariff].",
    )
    NO_GRANT_WILL_DO = (
        INFO,
        "[required_grant_per_connection is empty|There is no required grant]: at this tariff, no grant up to "
        "the capital cost meets the target return{has_cover:? and the debt cover}."
        "{is_late:? A grant that arrives after year 0 does not lower the loan.}",
    )
    GRANT_LEAVES_NO_LOAN = (
        INFO,
        "[required_grant_per_connection|The required grant] pays the whole capital cost: at this tariff, "
        "some year has no margin from which to cover any loan.",
    )
    NO_IRR = (
        WARNING,
        "[{whose}_irr is empty|The {whose}'s internal rate of return has no single value]: {why}.",
    )
    NO_SAVING_IRR = (
        WARNING,
        "[saving_irr is empty|The return on the extra capital has no single value]: {why}.",
    )
    NOTHING_INVESTED = WARNING, "nothing is invested, so there is no rate of return"
    NEVER_REPAID = WARNING, "the flows do not repay what is invested at any rate of return"
    SEVERAL_IRRS = WARNING, "the flows change sign more than once, and have the IRRs {rates:and}"
    RATE = WARNING, "{percent:.3g}%"


class Note:
    """Such as `Note(Kind.ON_MAX_COUNT, part="pv", count=30)`. As a string, it is the author's sentence."""

    def __init__(self, kind: Kind, /, **values: Any) -> None:
        self.kind, self.severity, self.values = kind, kind.severity, values

    def stored(self) -> tuple[str, str]:
        """Its kind and values, as notes.csv has them."""
        return self.kind.name.lower(), json.dumps(self.values, ensure_ascii=False, default=_as_json)

    @classmethod
    def restored(cls, kind: str, values: str) -> Self:
        return cls(Kind[kind.upper()], **json.loads(values, object_hook=_from_json))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Note) and (self.kind, self.values) == (other.kind, other.values)

    def __hash__(self) -> int:
        return hash(self.kind)

    def __str__(self) -> str:
        return AUTHOR.sentence(self)

    def __repr__(self) -> str:
        return f"Note({self.kind.name}, {self.values})"


def _as_json(value: Any) -> Any:
    """Of a note within a note, or of one of NumPy's numbers."""
    return {"note": value.kind.name.lower(), **value.values} if isinstance(value, Note) else value.item()


def _from_json(values: dict[str, Any]) -> Any:
    return Note(Kind[values.pop("note").upper()], **values) if "note" in values else values


@dataclass(frozen=True)
class Voice(Formatter):
    """How notes are put to one audience. The default names the study's keys and the tables' columns."""

    is_plain: bool = False
    part: Callable[[str], str] = str
    count: Callable[[str], str] = "n_{}".format
    text: Callable[[str], str] = str

    def sentence(self, note: Note) -> str:
        wording = _ALTERNATIVES.sub(r"\2" if self.is_plain else r"\1", note.kind.wording)
        return self.vformat(wording, (), note.values)

    def sentences(self, notes: Iterable[Note]) -> str:
        return " ".join(self.sentence(note) for note in notes if note.severity != FACT)

    def format_field(self, value: Any, format_spec: str) -> str:
        match value, format_spec:
            case _ if format_spec.startswith("?"):
                return format_spec[1:] if value else ""
            case Note(), _:
                return self.sentence(value)
            case [*first, last], "and" if first:
                return f"{self.format_field(first, ', ')} and {self.format_field(last, '')}"
            case [*items], separator:
                return separator.join(self.format_field(item, "") for item in items)
            case _, "part" | "count" | "text":
                return getattr(self, format_spec)(value)
            case _, "percent":
                return f"{100 * value:.4g}%"
        return format(value, format_spec)


AUTHOR = Voice()


def of_text(*texts: str) -> list[Note]:
    """A note for each that is not empty."""
    return [Note(Kind.TEXT, text=text) for text in texts if text]
