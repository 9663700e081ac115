"""A study's `components`: those that are built in, and any that it names itself."""

import re
from collections.abc import Collection, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, SerializeAsAny, ValidationInfo, model_validator

from hybridsize.errors import suggest
from hybridsize.keys import Closed
from hybridsize.technologies import BUILT_IN, TYPES
from hybridsize.technologies.battery import Battery
from hybridsize.technologies.genset import Genset
from hybridsize.technologies.grid import Grid
from hybridsize.technologies.inverter import Inverter
from hybridsize.technologies.pv import Pv
from hybridsize.technologies.units import Counted, Source, Technology
from hybridsize.technologies.wind import Wind

_MOST_NAMED = 100
# With one of these names, a component's columns or hourly series would be those of something else.
_TAKEN = re.compile(
    r"load|unmet|(dis)?charged|bought|sold|(.*_)?dumped|inverted|rectified|stored|import|export|served|excess"
    r"|(mean|peak)_.*|n_.*|(buy|sell)_price.*|grid_.*|project|time|design|site|system|scenario|optimizer"
    r"|max_lpsp|dispatch|setpoint_soc|choices|components|economics|finance|baseline|load_.*|years|tariff"
)


def type_of(name: Any, keys: Any) -> Any:
    """The `type` of a component that is not built in. A source that is named after its type needs none."""
    given = keys.get("type") if isinstance(keys, dict) else getattr(keys, "type", None)
    return given or (name if name in TYPES and issubclass(TYPES[name], Source) else None)


def kind_of(name: Any, keys: Any) -> type[Technology] | None:
    return BUILT_IN.get(name) or TYPES.get(str(type_of(name, keys)))


def _of_its_type(keys: Any, info: ValidationInfo) -> Any:
    if not isinstance(keys, dict):
        return keys
    if (kind := TYPES.get(str(keys["type"]))) is None:
        if keys["type"] in ("battery", "inverter"):
            raise ValueError(
                f"a system has one kind of {keys['type']}. To choose among several, list them under "
                f"components.{keys['type']}.options."
            )
        meant = "genset" if keys["type"] in ("diesel", "generator", "biogas") else keys["type"]
        raise ValueError(f"there is no type '{keys['type']}'. {suggest(meant, TYPES)}")
    return kind.model_validate(keys, context=info.context)


class Components(Closed):
    """The equipment. A component with any other name needs a `type`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Annotated[SerializeAsAny[Counted], BeforeValidator(_of_its_type)]]

    pv: Pv = Pv()
    wind: Wind = Wind()
    battery: Battery = Battery()
    diesel: Genset = Genset()
    inverter: Inverter = Inverter()
    grid: Grid = Grid()

    @property
    def counted(self) -> dict[str, Counted]:
        return {name: unit for name, unit in self if isinstance(unit, Counted)}

    @property
    def sources(self) -> dict[str, Source]:
        return {name: unit for name, unit in self if isinstance(unit, Source)}

    @property
    def gensets(self) -> dict[str, Genset]:
        return {name: unit for name, unit in self if isinstance(unit, Genset)}

    def genset_in(self, parts: Collection[str]) -> tuple[str, Genset]:
        """A system's kind of genset. One that has none has no diesel."""
        return next((item for item in self.gensets.items() if item[0] in parts), ("diesel", self.diesel))

    def options_in(self, parts: Collection[str]) -> dict[str, list[str]]:
        """The names of the options that a system chooses among, by component in alphabetical order."""
        units = sorted(item for item in self.counted.items() if item[0] in (*parts, "inverter"))
        return {name: list(unit.options) for name, unit in units if unit.options}

    def chosen(self, choices: Mapping[str, str]) -> Self:
        """With each of these components as the option that is named."""
        units = self.counted
        return self.model_copy(update={name: units[name].options[each] for name, each in choices.items()})

    @property
    def is_ac_coupled(self) -> bool:
        return any(unit.bus == "ac" for source in self.sources.values() for unit in source.offers)

    @property
    def limits_power(self) -> bool:
        """Whether the inverters' rating limits what passes through them."""
        if self.inverter.limits_power is None:
            return self.inverter.count == "search" or self.is_ac_coupled
        return self.inverter.limits_power

    def limiting_power(self) -> Self:
        """The same, with true as the default of `limits_power`."""
        return self.model_copy(update={"inverter": self.inverter.limiting_power()})

    @classmethod
    def takes(cls, key: Any, value: Any) -> bool:
        return key in cls.model_fields or bool(type_of(key, value))

    @classmethod
    def remedy(cls, key: Any) -> str:
        known = suggest(key, dict.fromkeys([*BUILT_IN, *(name for name in TYPES if type_of(name, {}))]))
        return f"{known} A component with a name of your own needs a type: {', '.join(TYPES)}."

    @model_validator(mode="before")
    @classmethod
    def _named(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        named = {name: type_of(name, keys) for name, keys in data.items() if name not in BUILT_IN}
        if len(named) > _MOST_NAMED:
            raise ValueError(
                f"there are {len(named):,} of your own, and the maximum is {_MOST_NAMED}. Give fewer."
            )
        for name in filter(named.get, named):
            if not re.fullmatch(r"[a-z][a-z0-9_]{0,29}", str(name)):
                raise ValueError(
                    f"'{name}' cannot be a component's name, which goes into systems and columns. Write up "
                    "to 30 lower-case letters, digits and _, such as roof_east."
                )
            if _TAKEN.fullmatch(name):
                raise ValueError(
                    f"'{name}' cannot be a component's name, since the results use it. Choose another."
                )
        typed = (name for name, kind in named.items() if kind and isinstance(data[name], dict))
        return data | {name: data[name] | {"type": named[name]} for name in typed}
