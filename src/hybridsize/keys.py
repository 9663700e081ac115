"""What every part of the schema shares: closed models, value types, and mistakes put in plain words."""

import math
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    model_validator,
)
from pydantic_core import ErrorDetails

from hybridsize.errors import InputError, advice, first_few, suggest
from hybridsize.files import relative

MOST_ENTRIES = 1001  # of a list whose entries each add to the work
_QUOTE = " If it is part of a text that has a comma, put that text in quotes."
_NUMBER_ENDING = re.compile(r"(?!(19|20)\d\d$)\d+(\.\d*)?\s*%?")  # and no year, as in `Bid, 2026`
_OPTION = re.compile(r"\.options\.[^.:]*")


@dataclass(frozen=True)
class Usual:
    """A key's plausible values. Any other but 0 is valid, and gets a caution. `hint` may format the value."""

    low: float
    high: float = math.inf
    hint: str = "Check its unit, and that it has no thousands separator."

    def doubt(self, value: Any) -> str:
        if not (isinstance(value, int | float) and value) or self.low <= value <= self.high:
            return ""
        usual = f"{self.low:g} or more" if value < self.low else f"{self.high:g} or less"
        return f"is {value:g}, but is usually {usual}. {self.hint.format(value)}"


class Closed(BaseModel):
    """A mapping of the study file that takes no unknown key. A field's docstring is its reference entry."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, use_attribute_docstrings=True
    )

    @classmethod
    def meaning(cls, key: str | None = None) -> str:
        """Of a key, or of the whole mapping. A class that only changes a default keeps its parent's text."""
        fields = (each.model_fields.get(key or "") for each in cls.__mro__ if issubclass(each, Closed))
        texts = (field and field.description for field in fields) if key else [cls.__doc__]
        return " ".join(next(filter(None, texts), "").split("\n\n")[0].split())

    @classmethod
    def takes(cls, key: Any, value: Any) -> bool:
        return key in cls.model_fields

    @classmethod
    def remedy(cls, key: Any) -> str:
        """For a key that it does not take."""
        headings = first_few(list(headings_with(str(key), cls)), 4, " or ")
        return advice(key, cls.model_fields, is_key=True) or (
            f"It belongs under {headings}."
            if headings
            else f"It has another name, or is not modelled. {suggest(key, cls.model_fields)}"
        )

    def doubts(self, path: str) -> Iterator[str]:
        """A caution for each value that is valid, but hardly meant. `path` is the mapping's dotted key."""
        for key, usual in _usual_ranges(type(self)):
            if doubt := usual.doubt(getattr(self, key)):
                yield f"{path}.{key} {doubt}"
        for key, value in vars(self).items():
            if hasattr(value, "doubts"):
                yield from value.doubts(f"{path}.{key}")

    @model_validator(mode="wrap")
    @classmethod
    def _known_keys(cls, data: Any, check: ValidatorFunctionWrapHandler) -> Any:
        """Refuse unknown keys, and check the others too, so that all mistakes are listed at once."""
        unknown = [key for key in data if not cls.takes(key, data[key])] if isinstance(data, dict) else []
        if not unknown:
            return check(data)
        cause = _UnknownKeys({key: data[key] for key in unknown}, cls.remedy)
        errors: list[Any] = [{"type": "value_error", "loc": (), "input": data, "ctx": {"error": cause}}]
        try:
            check({key: value for key, value in data.items() if key not in unknown})
        except ValidationError as error:
            # A key that is missing may be the misspelt one.
            errors += [each for each in error.errors() if each["loc"] and each["type"] != "missing"]
        raise ValidationError.from_exception_data(cls.__name__, errors)


@cache
def _usual_ranges(model: type[Closed]) -> list[tuple[str, Usual]]:
    fields = model.model_fields.items()
    return [(key, each) for key, field in fields for each in field.metadata if isinstance(each, Usual)]


def headings_with(key: str, model: type[Closed], depth: int = 2) -> Iterator[str]:
    """Those below a mapping that take this key."""
    for name, field in model.model_fields.items() if depth else ():
        for inner in get_args(field.annotation) or [field.annotation]:
            if isinstance(inner, type(Closed)) and issubclass(inner, Closed) and inner is not model:
                below = (f"{name}.{each}" for each in headings_with(key, inner, depth - 1))
                yield from [name] if key in inner.model_fields else below


class _UnknownKeys(ValueError):
    def __init__(self, given: dict[Any, Any], remedy: Callable[[Any], str]) -> None:
        self.keys = tuple(given)
        super().__init__(" ".join(_why_unknown(key, value, remedy(key)) for key, value in given.items()))


def _why_unknown(key: Any, value: Any, remedy: str) -> str:
    """Between braces, what follows the comma in `1,200` or in `Bid, Lot 3` is read as a key with no value."""
    if _NUMBER_ENDING.fullmatch(str(key)):
        return f"a number ends in ',{key}'. Write it with no comma, and with a decimal point if it needs one."
    if value is None and str(key)[:1].isdigit():  # `1,200 USD`, or `Lot 3, 40 villages`
        return f"unknown key '{key}'. If it is part of a number, write that with no comma or unit.{_QUOTE}"
    may_be_cut = value is None and "Choose from" in remedy  # and so is like no key
    return f"unknown key '{key}'. {remedy}{_QUOTE * may_be_cut}"


class Mistake(NamedTuple):
    line: str  # of the message
    path: tuple[str, ...]  # the keys down to the value that is wrong
    unknown: tuple[str, ...] = ()  # the keys in that value that are not taken

    @property
    def wrong_keys(self) -> list[tuple[str, ...]]:
        return [(*self.path, key) for key in self.unknown] or [self.path]


class Invalid(InputError):
    """A message, with those of its mistakes that lie in a key."""

    mistakes: tuple[Mistake, ...] = ()

    @classmethod
    def of(cls, message: str, mistakes: Iterable[Mistake]) -> "Invalid":
        invalid = cls(message)
        invalid.mistakes = tuple(mistakes)
        return invalid


def mistakes_in(*errors: InputError | str) -> list[Mistake]:
    return [mistake for error in errors if isinstance(error, Invalid) for mistake in error.mistakes]


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("a number is needed, not yes or no")
    return value


def _percent(value: Any) -> Any:
    if isinstance(value, str) and (match := re.fullmatch(r"\s*(-?\d*\.?\d+)\s*%\s*", value)):
        return float(f"{match[1]}e-2")
    if factor_in(value) is not None:
        raise ValueError(
            f"it is a share or a rate, so {value} could be a change or the new value. Write the new value, "
            "with no plus sign."
        )
    return _number(value)


def factor_in(value: Any) -> float | None:
    """What a signed percentage multiplies by: 1.2 for `+20%`. The minus may be as the report prints it."""
    match = isinstance(value, str) and re.fullmatch(r"\s*([-+]\d*\.?\d+)\s*%\s*", value.replace("−", "-"))
    return 1 + float(match[1]) / 100 if match else None


@cache
def is_share(model: type[BaseModel], key: str) -> bool:
    """Whether a key reads `5%` as 0.05."""

    def reads_percent(part: Any) -> bool:
        return getattr(part, "func", None) is _percent or any(map(reads_percent, get_args(part)))

    field = model.model_fields[key]
    return any(map(reads_percent, [field.annotation, *field.metadata]))


def number_in(value: Any) -> float | None:
    """A typed number or percentage, for use before the schema has checked it."""
    with suppress(TypeError, ValueError, OverflowError):
        if math.isfinite(number := float(_percent(value))):
            return number
    return None


def _whole_number(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else _number(value)


def listed(value: Any) -> Any:
    """Let one value stand for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def _yearly_rate(value: float) -> float:
    if abs(value) >= 1:
        raise ValueError(f"{value:g} is {value:.0%} a year. For {value:g} percent write {value:g}%.")
    return value


def _without_repeats(values: list[Any]) -> list[Any]:
    return list(dict.fromkeys(values))


@cache
def pvlib_data() -> Path:
    pvlib = find_spec("pvlib")  # importing it would take a second
    assert pvlib and pvlib.origin
    return Path(pvlib.origin).parent / "data"


def as_written(path: Path, folder: Path) -> str:
    """A path as a study in this folder would give it, so that results read the same anywhere."""
    return f"pvlib:{path.name}" if path.parent == pvlib_data() else relative(path, folder)


def _beside_study(path: Path, info: ValidationInfo) -> Path:
    if str(path).startswith("pvlib:"):
        return pvlib_data() / str(path).removeprefix("pvlib:")
    if not info.context:
        return path
    # A study written on Windows has backslashes.
    written = Path(str(path).replace("\\", "/"))
    if len(written.parts) > 1:  # `~load.csv` is a file, and no user's home
        with suppress(RuntimeError):
            written = written.expanduser()
    return (info.context["folder"] / written).absolute()


Several = (
    BeforeValidator(listed),
    Field(min_length=1, max_length=MOST_ENTRIES),
    AfterValidator(_without_repeats),
)
Text = Annotated[str, Field(coerce_numbers_to_str=True)]  # a name may be typed as a number
Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Count = Annotated[int, BeforeValidator(_whole_number), Field(ge=0, le=10**9)]
Ratio = Annotated[float, BeforeValidator(_percent)]  # 0.05 or 5%
Fraction = Annotated[Ratio, Field(ge=0, le=1)]
Efficiency = Annotated[Ratio, Field(gt=0, le=1)]
MEANT_AS_PERCENT = "For {0:g} percent write {0:g}%."
# A year. Above the usual, 0.5 is more likely half a percent.
Rate = Annotated[Ratio, AfterValidator(_yearly_rate), Usual(-0.3, 0.3, MEANT_AS_PERCENT)]
# Of a step on the energy's way, where a low value is more likely the loss.
HighEfficiency = Annotated[Efficiency, Usual(0.5, hint="It is the share that is left, and not the loss.")]
# A shorter life than the minimum would mean millions of replacements.
Life = Annotated[
    Annotated[Number, Field(ge=0.01)] | None, Usual(1, 200, "It is in years. For no limit, write null.")
]
Latitude = Annotated[Number, Field(ge=-90, le=90)]
Longitude = Annotated[Number, Field(ge=-180, le=180)]
UtcOffset = Annotated[Number, Field(ge=-12, le=14)]
# Every user's file in a study has this type, which is how they are found to be checked, hashed and archived.
InputFile = Annotated[Path, AfterValidator(_beside_study)]

Model = TypeVar("Model", bound=BaseModel)


def validate(model: type[Model], data: Any, folder: Path | None = None) -> Model:
    """Check data against a model, with paths taken from `folder`. The InputError has a line for each key."""
    try:
        return model.model_validate(data, context={"folder": folder} if folder else None)
    except ValidationError as error:
        found: dict[tuple[str, ...], Mistake] = {}
        for detail in error.errors():
            path, cause = _path(detail), detail.get("ctx", {}).get("error")
            line = f"{'.'.join(path)}: {_cause(detail)}" if path else _cause(detail)
            found.setdefault(path, Mistake(line, path, cause.keys if isinstance(cause, _UnknownKeys) else ()))
        # Each option repeats its component's keys, and so their mistakes.
        plain = {each.line for each in found.values() if "options" not in each.path[:-1]}
        lines = [each.line for each in found.values()]
        own = [line for line in lines if line in plain or _OPTION.sub("", line, count=1) not in plain]
        raise Invalid.of("\n".join(own), found.values()) from None


def _path(detail: ErrorDetails) -> tuple[str, ...]:
    """The keys down to a mistake, less list positions and pydantic's names for the arms of a union."""
    arm = re.compile(r".*[\[\]].*|int|float|str|bool|constrained-\w+")
    return tuple(part for part in detail["loc"] if isinstance(part, str) and not arm.fullmatch(part))


def _cause(detail: ErrorDetails) -> str:
    kind, value = detail["type"], detail["input"]
    if kind == "value_error":
        return detail["msg"].removeprefix("Value error, ")
    if kind == "missing":
        return "this key is required. Add it."
    if kind == "too_short" and not value:
        return "is empty. Give at least one."
    if kind == "too_long":
        return f"has {len(value):,} entries, and the maximum is {detail['ctx']['max_length']:,}. Give fewer."
    given = "nothing" if value is None else repr(value)[:60]
    if kind in ("model_type", "dict_type"):
        return f"should hold keys and values, but is {given}. Check the indentation and the space after ':'."
    hint = ""
    if kind == "less_than_equal" and detail["ctx"]["le"] == 1:
        could_be_percent = not str(value).strip().endswith("%") and float(value) <= 100
        hint = f" For a percentage write {value}%." if could_be_percent else " The maximum is 100%."
    elif kind == "float_parsing" and str(value).strip().endswith("%"):
        hint = " Give the value itself. A site or a scenario may also change it by a percentage with a sign."
    elif kind == "float_parsing":
        hint = " Write it with a decimal point, and no unit or thousands separator."
    cause = re.sub(r"^Input |, (unable to parse|got a number).*", "", detail["msg"])
    cause = cause.replace("valid integer", "whole number")
    return f"{cause}, but is {given}.{hint}"
