"""The `dispatch` keys: how the gensets are controlled."""

from typing import Annotated, Any, Literal, NamedTuple, get_args

from pydantic import Field, field_validator, model_validator

from hybridsize.errors import suggest
from hybridsize.keys import Closed, Fraction, Several

Strategy = Literal["battery-first", "load-following", "cycle-charging"]
STRATEGIES: tuple[Strategy, ...] = get_args(Strategy)  # a tie goes to the first
_ABBREVIATIONS = {"lf": "load-following", "cc": "cycle-charging"}  # HOMER's


class Controller(NamedTuple):
    strategy: Strategy
    setpoint_soc: float | None = None  # for cycle charging
    battery_use: str = "daily"  # while there is a grid

    def __str__(self) -> str:
        return self.strategy + ("" if self.setpoint_soc is None else f" at {self.setpoint_soc:g}")

    @property
    def with_no_genset(self) -> "Controller":
        return Controller("battery-first", None, self.battery_use)


BATTERY_FIRST = Controller("battery-first")


def as_keys(dispatch: Any) -> Any:
    """A strategy alone stands for the mapping that holds it."""
    return {"strategy": dispatch} if isinstance(dispatch, str) else dispatch


def _refuse_list(strategy: Any) -> None:
    if isinstance(strategy, list):
        raise ValueError("is a list. Name one strategy, or write best to let the search choose among all.")


class Dispatch(Closed):
    """How the gensets are controlled. `dispatch: best` is short for `dispatch: {strategy: best}`."""

    strategy: Strategy | Literal["best"] = "battery-first"
    """The dispatch strategy: `battery-first`, `load-following` or `cycle-charging`. With `best`, the search
    chooses among them. [The model](model.md#the-strategies) describes each."""
    setpoint_soc: Annotated[list[Fraction], *Several, Field(max_length=101)] = [0.0, 0.8]
    """The setpoint state of charge. Under cycle charging, a genset that has started runs until the battery
    reaches it. If you give a list of up to 101, the search chooses one."""
    reserve: dict[str, Fraction] = {}
    """The operating reserve, as shares of the load and of each source's output, such as `{load: 10%, pv: 25%,
    wind: 50%}`. Gensets start in order to keep it. A site or a scenario changes the shares that it names, or
    removes them all with `{}`."""

    @property
    def controllers(self) -> tuple[Controller, ...]:
        """Those on offer, in the order in which they win a tie."""
        return tuple(
            Controller(strategy, setpoint)
            for strategy in (STRATEGIES if self.strategy == "best" else [self.strategy])
            for setpoint in (self.setpoint_soc if strategy == "cycle-charging" else [None])
        )

    @model_validator(mode="before")
    @classmethod
    def _strategy_alone(cls, value: Any) -> Any:
        _refuse_list(value)
        return as_keys(value)

    @field_validator("strategy", mode="before")
    @classmethod
    def _known_strategy(cls, value: Any) -> Any:
        _refuse_list(value)
        if value not in (known := (*STRATEGIES, "best")):
            meant = _ABBREVIATIONS.get(str(value).lower(), value)
            raise ValueError(f"there is no strategy '{value}'. {suggest(meant, known)}")
        return value

    @field_validator("reserve", mode="before")
    @classmethod
    def _shares_by_name(cls, value: Any) -> Any:
        if value is not None and not isinstance(value, dict):
            raise ValueError("must say what it is a share of, such as {load: 10%, pv: 25%}.")
        return value or {}
