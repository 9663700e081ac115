"""The study file as a JSON Schema, with which an editor completes and checks a study as it is typed.

pydantic describes a study after its short forms are spelt out and its layers are merged. This module widens
that to what may be typed. It should accept every valid study, so it leaves some mistakes to a run: no key is
required, since another layer may give it, and any key may be null.
"""

import re
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from hybridsize.keys import Closed, Ratio, listed
from hybridsize.optimizers.metaheuristics import from_pymoo
from hybridsize.optimizers.metaheuristics.registry import SETTINGS
from hybridsize.study.control import Dispatch
from hybridsize.study.load_keys import LoadSource
from hybridsize.study.schema import Site, StudyFile
from hybridsize.study.setups import Assumptions, LoadGrowth, Overrides, Scenario
from hybridsize.study.site_columns import ALIASES
from hybridsize.study.weather_keys import WeatherSource
from hybridsize.technologies import TYPES
from hybridsize.technologies.components import Components, type_of
from hybridsize.technologies.grid import Grid
from hybridsize.technologies.wind import Wind

Schema = JsonSchemaValue
Refs = dict[type[Closed], Schema]  # a reference to each model's definition

# `patternErrorMessage` and `doNotSuggest` are for yaml-language-server. Other validators ignore them.
_DIGITS = r"^\s*[-+]?[0-9_]*\.?[0-9]*([eE][-+]?[0-9]+)?\s*"  # a number in quotes is read too
_CHANGE = r"|^\s*[-+][0-9]*\.?[0-9]+\s*%\s*$"  # in a site or a scenario
_NUMBER = {"pattern": f"{_DIGITS}${_CHANGE}", "patternErrorMessage": "Write a number, with no unit or comma."}
_PERCENT = {"pattern": _DIGITS + r"(%\s*)?$", "patternErrorMessage": "Write a number such as 0.05, or 5%."}
_NULL = {
    "type": ["null", "string"],
    "pattern": "^[Nn]one$",
    "patternErrorMessage": "This value is not allowed.",
}
_TEXT = {"type": "string"}
_READ_PERCENT = get_args(Ratio)[1].func

# A value alone stands for the mapping with its main key, as `dispatch: best` does.
_MAIN_KEYS: dict[type[BaseModel], str] = {
    Dispatch: "strategy",
    LoadGrowth: "rate",
    LoadSource: "file",
    WeatherSource: "file",
}
# What a key's own validator reads, besides the key's type.
_OTHER_FORMS: dict[tuple[type[BaseModel], str], Schema] = {
    (Site, "latitude"): _TEXT,  # 11°35'24"S
    (Site, "longitude"): _TEXT,
    (Wind, "shear"): {"type": "string", "pattern": "^[0-9]+/[0-9]+$"},
    (Wind, "curve"): {"type": "object", "propertyNames": _NUMBER},
    (Grid, "demand_charges"): {"type": ["number", "string"]} | _NUMBER,
    (Grid, "outages"): {"type": "integer", "minimum": 0, "maximum": 23},
}


def of_study() -> Schema:
    """In draft 7, which is the one that editors know best."""
    settings: list[type[Closed]] = [*SETTINGS.values(), from_pymoo.Settings]
    models = dict.fromkeys([StudyFile, Site, Scenario, Components, *TYPES.values(), *settings])
    found, whole = models_json_schema(
        [(model, "validation") for model in models],
        ref_template="#/definitions/{model}",
        schema_generator=_AsTyped,
    )
    refs = {model: found[model, "validation"] for model in models}
    definitions = whole["$defs"]
    study = definitions.pop(StudyFile.__name__)

    # The models take these keys as plain mappings, and check them once the layers are merged.
    keys = study["properties"]
    _retype(keys, "sites", {"type": ["object", "string"], "additionalProperties": _or_null(refs[Site])})
    _retype(keys, "site_defaults", refs[Site])
    _retype(keys, "optimizers", _optimizers(refs))
    _add_named_components(definitions, refs)
    _add_overrides(definitions, keys, refs)

    site_keys = definitions[Site.__name__]["properties"]
    site_keys |= {alias: site_keys[key] | {"doNotSuggest": True} for alias, key in ALIASES.items()}
    # A site changes one of a list of default loads by its number.
    load = {"$ref": f"#/definitions/{LoadSource.__name__}"}
    definitions[LoadSource.__name__]["anyOf"][-1]["patternProperties"] = {"^[0-9]+$": load}

    return {"$schema": "http://json-schema.org/draft-07/schema#", **study, "definitions": definitions}


def _add_named_components(definitions: Schema, refs: Refs) -> None:
    """A further component has the keys of its `type`. One that is named after its type needs none."""
    components = definitions[Components.__name__]
    components["properties"] |= {
        name: _or_null(refs[kind])
        for name, kind in TYPES.items()
        if type_of(name, {}) and name not in components["properties"]
    }
    of_its_type = [
        {"if": {"required": ["type"], "properties": {"type": {"const": name}}}, "then": refs[kind]}
        for name, kind in TYPES.items()
    ]
    named = {"type": "object", "required": ["type"], "properties": {"type": {"enum": list(TYPES)}}}
    components["additionalProperties"] = _or_null(named | {"allOf": of_its_type})


def _add_overrides(definitions: Schema, study_keys: Schema, refs: Refs) -> None:
    """A site or scenario takes the study's keys, but need not repeat the `type` of a component."""
    components = definitions[Components.__name__]
    of_any_type = {"anyOf": [*(refs[kind] for kind in TYPES.values()), _NULL]}
    definitions["ComponentOverrides"] = components | {"additionalProperties": of_any_type}

    for model in (Site, Scenario):
        keys = definitions[model.__name__]["properties"]
        for key in Overrides.model_fields.keys() & Assumptions.model_fields.keys():
            keys[key] = keys[key] | {"anyOf": study_keys[key]["anyOf"]}
        _retype(keys, "components", {"$ref": "#/definitions/ComponentOverrides"})


def _optimizers(refs: Refs) -> Schema:
    """A name, a mapping of name to settings, or a list of those. A user's own has `file`."""
    settings = {name: _or_null(refs[model]) for name, model in SETTINGS.items()}
    settings |= dict.fromkeys(from_pymoo.CLASSES, _or_null(refs[from_pymoo.Settings]))
    settings["exact"] = _or_null({"type": "object", "additionalProperties": False})
    own = {"type": "object", "required": ["file"], "properties": {"file": _TEXT}}
    forms = [
        {"enum": list(settings)},
        {"type": "object", "properties": settings, "additionalProperties": own},
    ]
    return {"anyOf": [*forms, {"type": "array", "items": {"anyOf": forms}}]}


def _retype(keys: Schema, key: str, schema: Schema) -> None:
    keys[key] = keys[key] | _or_null(schema)


def _or_null(*schemas: Schema) -> Schema:
    forms = [form for schema in schemas for form in schema.get("anyOf", [schema])]
    return {"anyOf": [*(form for form in forms if form != {"type": "null"}), _NULL]}


def _plain(markdown: str) -> str:
    """Without the links, which lead to pages of the manual."""
    return re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", markdown)


class _AsTyped(GenerateJsonSchema):
    """Each type, with the other ways in which a study may write it."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def generate_inner(self, schema: Any) -> Schema:
        """pydantic leaves a bound that follows a validator under its own name, such as `ge`."""
        names = self.ValidationsMapping.numeric
        return {names.get(word, word): value for word, value in super().generate_inner(schema).items()}

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> Schema:
        return self.generate_inner(schema["schema"])  # the default depends on the preset

    def bool_schema(self, schema: core_schema.BoolSchema) -> Schema:
        words = "^([Yy](es|ES)?|[Nn][Oo]?|[Oo]([Nn]|ff|FF)|[Tt](rue)?|[Ff](alse)?|[01])$"
        return {"type": ["boolean", "string", "integer"], "pattern": words, "minimum": 0, "maximum": 1}

    def int_schema(self, schema: core_schema.IntSchema) -> Schema:
        return super().int_schema(schema) | {"type": ["integer", "string"]} | _NUMBER

    def float_schema(self, schema: core_schema.FloatSchema) -> Schema:
        return super().float_schema(schema) | {"type": ["number", "string"]} | _NUMBER

    def str_schema(self, schema: core_schema.StringSchema) -> Schema:
        return super().str_schema(schema) | {"type": ["string", "number"]}  # as in `station: 184`

    def dict_schema(self, schema: core_schema.DictSchema) -> Schema:
        mapping = super().dict_schema(schema)
        if isinstance(entry := mapping.get("additionalProperties"), dict):
            mapping["additionalProperties"] = _or_null(entry)
        return mapping

    def tagged_union_schema(self, schema: core_schema.TaggedUnionSchema) -> Schema:
        """Any of its arms, not one alone, since they overlap once they are widened."""
        return self.get_union_of_schemas([self.generate_inner(arm) for arm in schema["choices"].values()])

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> Schema:
        checked, read = super().function_before_schema(schema), schema["function"]["function"]
        if read is _READ_PERCENT:
            return checked | _PERCENT
        if checked.get("type") == "array":
            as_text = [] if read is listed else [_TEXT]  # as in `years: 2015-2020`
            return {"anyOf": [checked, checked["items"], *as_text]}
        return checked

    def model_schema(self, schema: core_schema.ModelSchema) -> Schema:
        model, mapping = schema["cls"], super().model_schema(schema)
        if not issubclass(model, Closed):
            return mapping
        keys = mapping["properties"]
        for schema_of_key in keys.values():
            schema_of_key.pop("description", None)  # it goes beside the key's forms, and not into one
        alone = [keys[_MAIN_KEYS[model]]] if model in _MAIN_KEYS else []
        for key in keys:
            other = [_OTHER_FORMS[model, key]] if (model, key) in _OTHER_FORMS else []
            keys[key] = _or_null(keys[key], *other)
            if meaning := model.meaning(key):
                keys[key]["description"] = _plain(meaning)
        mapping = {
            "type": "object",
            "description": _plain(model.meaning()),
            "properties": keys,
            "additionalProperties": mapping.get("additionalProperties", False),
        }
        return {"anyOf": [*alone, mapping]} if alone else mapping
