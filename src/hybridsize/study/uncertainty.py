"""The `uncertainty` keys: what is drawn, and from which distributions."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, ConfigDict, Field, model_validator

from hybridsize.errors import suggest
from hybridsize.keys import Closed, Count, factor_in, number_in

FEW_YEARS = 10  # of weather. With fewer, the results say how many there were


def _amount(value: Any) -> float | None:
    return number_in(value.strip().removeprefix("+") if isinstance(value, str) else value)


def _number_or_percentage(value: Any) -> Any:
    if value is not None and _amount(value) is None:
        raise ValueError(f"'{value}' is neither a number nor a percentage. Write it as 1.2 or +20%.")
    return value


Value = Annotated[Any, AfterValidator(_number_or_percentage)]


class Spread(Closed):
    """The values that one key may take. Three are a triangular distribution, and two a uniform one."""

    low: Value
    """The lowest value, or a change such as `-10%`."""
    likely: Value = None
    """The most likely one."""
    high: Value
    """The highest one."""

    def position(self, quantile: Any) -> Any:
        """Where that quantile lies, from 0 at `low` to 1 at `high`."""
        low, *likely, high = self._amounts
        if not likely or low == high:
            return quantile
        peak = (likely[0] - low) / (high - low)
        return np.where(quantile < peak, np.sqrt(quantile * peak), 1 - np.sqrt((1 - quantile) * (1 - peak)))

    def typed(self, quantile: float) -> float | str:
        """That quantile, as a scenario would give it."""
        low, *_, high = self._amounts
        value, texts = float(low + self.position(quantile) * (high - low)), "".join(map(str, self._given))
        if "%" not in texts:
            return value
        sign = "+" if "+" in texts and value > 0 else "-" if value <= 0 else ""
        return sign + np.format_float_positional(abs(100 * value), 12, trim="-") + "%"

    @property
    def _given(self) -> list[Any]:
        return [value for value in (self.low, self.likely, self.high) if value is not None]

    @property
    def _amounts(self) -> list[float]:
        return [_amount(value) or 0.0 for value in self._given]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low is None or self.high is None:
            raise ValueError("it needs both low and high. Give each a value.")
        is_plain = [bool(_amount(value)) and "%" not in str(value) for value in self._given]
        if any(is_plain) and any(factor_in(value) is not None for value in self._given):
            raise ValueError("it mixes values with percentages. Write all in one way.")
        low, *likely, high = self._amounts
        if low > high:
            raise ValueError(f"low {self.low} is above high {self.high}. Swap them.")
        if likely and not low <= likely[0] <= high:
            raise ValueError(f"likely {self.likely} is not between low and high. Change one.")
        return self


class Uncertainty(Closed):
    """What the chosen design's risk is drawn from. Any other key is a dotted one, as in `sensitivity`, and
    holds `low`, `high` and perhaps `likely`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Spread]

    samples: Annotated[Count, Field(ge=20, le=100_000)] = 2000
    """The number of draws, from 20 to 100,000. They follow from the study's `seed`."""
    weather: Literal["years"] | None = None
    """With `years`, each draw has one year of the site's weather, load and grid. With null, it has all."""

    @property
    def spreads(self) -> dict[str, Spread]:
        return self.__pydantic_extra__

    @classmethod
    def takes(cls, key: Any, value: Any) -> bool:
        return key in cls.model_fields or isinstance(value, dict | Spread)

    @classmethod
    def remedy(cls, key: Any) -> str:
        return (
            f"An uncertain key holds a range, as {{low: -10%, high: +60%}}. {suggest(key, cls.model_fields)}"
        )

    @model_validator(mode="after")
    def _draws_something(self) -> Self:
        if not self.spreads and not self.weather:
            raise ValueError("nothing is uncertain. Add a key, such as load_scale: {low: 0.8, high: 1.2}.")
        return self
