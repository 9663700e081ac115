"""How one layer of a study overrides another: preset, then study, then site, then scenario."""

import re
from typing import Any

from hybridsize.errors import InputError, suggest
from hybridsize.files import SHIPPED
from hybridsize.study import document, percentages
from hybridsize.study.control import as_keys
from hybridsize.study.equipment import Component, Findings
from hybridsize.study.schema import optimizer_keys
from hybridsize.study.setups import Setup, growth_keys
from hybridsize.technologies import BUILT_IN
from hybridsize.technologies.components import kind_of
from hybridsize.technologies.units import Counted

Layer = dict[str, Any]
PRESETS = SHIPPED / "resources" / "presets"
MAIN_KEYS = {"dispatch": "strategy", "load_growth": "rate", "load": "file", "weather": "file"}


def preset(name: object) -> Layer:
    known = ["default", *sorted(path.stem for path in PRESETS.glob("*.yaml"))]
    if name not in known:
        raise InputError(f"preset: there is none named '{name}'. {suggest(name, known)}")
    keys = {} if name == "default" else document.read(PRESETS / f"{name}.yaml")
    return keys | {"components": equipped({}, keys.get("components"), {}, Findings(), is_study=True)}


def merge(under: Any, over: Any, depth: int) -> Any:
    """`over` wins. Mappings are merged down to `depth`, and an empty heading changes nothing."""
    if depth == 0 or not isinstance(under, dict):
        return over
    if not isinstance(over, dict):
        return under if over is None else over
    return under | {key: merge(under.get(key), value, depth - 1) for key, value in over.items()}


def nested(words: tuple[str, ...], value: Any) -> Any:
    return {words[0]: nested(words[1:], value)} if words else value


def words_of(key: str) -> list[str]:
    """A dotted key's parts. An option's name may have a point of its own, as 7.5kva does."""
    if named := re.fullmatch(r"(.*\.options)\.(.+?)\.((?:existing\.)?[a-z][a-z0-9_]*)", key):
        return [*named[1].split("."), named[2], *named[3].split(".")]
    return key.split(".", 1 if key.startswith(("sensitivity.", "crossed.")) else -1)


def written_in(data: Any, words: list[str], value: Any, above: tuple[str, ...] = ()) -> Any:
    """A copy of a study's data, with `value` under the key of these words.

    A mapping adds its keys to a heading, as a layer's does. Any other value takes the old one's place.
    """
    if not words:
        return merge(data, value, max(3 - len(above), 0)) if isinstance(value, dict) and value else value
    keys = _in_full(above[-1], data) if above else data
    if not isinstance(keys, dict):
        key = ".".join(above)
        raise InputError(f"{key} holds no keys, so {'.'.join(words)} cannot be set in it. Give all of {key}.")
    # A name that is there already may have a point in it, as a site's `9.5N 0.75W` has.
    taken = next((k for k in range(len(words), 1, -1) if ".".join(words[:k]) in keys), 1)
    name = ".".join(words[:taken])
    return keys | {name: written_in(keys.get(name), words[taken:], value, (*above, name))}


def _in_full(key: str, value: Any) -> Any:
    """The mapping for which a short form stands, such as `dispatch: best`."""
    if value is None or isinstance(value, dict):
        return value or {}
    if key == "optimizers":
        return optimizer_keys(value)
    is_one_value = key in MAIN_KEYS and (key == "weather" or not isinstance(value, list))
    return {MAIN_KEYS[key]: value} if is_one_value else value


def override(under: Layer, over: Layer) -> Layer:
    """Merge one layer's keys over another's, except for the components."""
    merged = under | over
    merged["economics"] = merge(under.get("economics", {}), over.get("economics"), 1)
    merged["dispatch"] = merge(as_keys(under.get("dispatch", {})), as_keys(over.get("dispatch")), 2)
    if isinstance(own := over.get("dispatch"), dict) and not own.get("reserve", True):
        merged["dispatch"]["reserve"] = {}  # an empty one is none, and not the layer's below
    return merged | _over_the_years(under, over)


def changed(under: Layer, over: Layer) -> Layer:
    """The same, for a site or a scenario, which may change a value by a percentage."""
    plain, changes = percentages.split(Setup, over | {"components": {}})
    merged = override(under, plain)
    return merge(merged, percentages.applied(changes, merged), 3)


def without_percentages(layer: Layer, components: Layer) -> Layer:
    """The layer's plain values. `components` are those below it."""
    plain, _ = percentages.split(Setup, layer | {"components": {}})
    for name, keys in layer["components"].items():
        kind = kind_of(name, components.get(name) or keys)
        own = plain["components"][name] = percentages.split(kind, keys)[0] if kind else keys
        if kind and isinstance(options := keys.get("options"), dict):
            own["options"] = {
                option: percentages.split(kind, each)[0] if isinstance(each, dict) else each
                for option, each in options.items()
            }
    return plain


def _over_the_years(under: Layer, over: Layer) -> Layer:
    """The merged `load_growth`, `finance` and `baseline`."""
    growth = merge(growth_keys(under.get("load_growth", {})), growth_keys(over.get("load_growth")), 1)
    finance = merge(under.get("finance", {}), over.get("finance"), 2)
    if isinstance(own := over.get("finance"), dict) and own.get("loan", {}) is None:
        finance["loan"] = None  # and not the loan of the layer below
    merged = {"load_growth": growth, "finance": finance}
    if "baseline" in under and over.get("baseline") == "":
        merged["baseline"] = under["baseline"]
    return merged


def equipped(
    under: Layer, over: Any, of_preset: Layer, findings: Findings, is_study: bool = False, above: Any = None
) -> Any:
    """Merge one layer's `components` over another's. A new name starts from the preset's unit of its type.

    `above` is a site's own, if `over` is its defaults. A size here then goes with a price there.
    """
    if not isinstance(over, dict):
        return under if over is None else over
    merged = dict(under)
    for name, keys in over.items():
        kind = kind_of(name, under.get(name) or keys)
        if isinstance(keys, dict) and kind and issubclass(kind, Counted):
            alike = next((built_in for built_in, other in BUILT_IN.items() if other is kind), "")
            below = under.get(name) or of_preset.get(alike, {})
            is_declared = name in under and not is_study
            later = above[name] if isinstance(above, dict) and isinstance(above.get(name), dict) else {}
            is_priced_above = bool(later.keys() & {"capex", kind.by_size["capex"]})
            keys = {key: value for key, value in keys.items() if key != "curve" or key not in later}
            merged[name] = Component(name, kind, findings).changed(below, keys, is_declared, is_priced_above)
        elif isinstance(keys, dict) and kind and not is_study:
            plain, changes = percentages.split(kind, keys)
            merged[name] = merge(under.get(name), plain, 1)
            merged[name] |= percentages.applied(changes, merged[name], f"components.{name}.")
        elif keys is not None:
            merged[name] = merge(under.get(name), keys, 1)
    return merged


def on_preset(preset: Layer, study: Layer, findings: Findings) -> Layer:
    of_preset = preset.get("components", {})
    components = equipped(of_preset, study.get("components"), of_preset, findings, is_study=True)
    return override(preset, study) | {"components": components}
