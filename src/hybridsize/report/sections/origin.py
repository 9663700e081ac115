"""What made the results: the study, the versions and the inputs' hashes."""

import json
from dataclasses import dataclass

import yaml

from hybridsize.report.stored import Results


@dataclass
class Origin:
    study: str
    versions: dict[str, str]
    inputs: list[dict[str, str]]


def origin(results: Results) -> Origin:
    settings = {key: value for key, value in results.study.items() if key != "sites"}
    text = yaml.safe_dump(
        {"name": None} | settings, sort_keys=False, allow_unicode=True, default_flow_style=None
    )
    # JSON is YAML too, and ten thousand sites take a line each and no time.
    sites = [f"  {_json(name)}: {_json(keys)}" for name, keys in results.study["sites"].items()]
    study = "\n".join([f"{text}sites:", *sites])
    return Origin(study, results.provenance["versions"], results.provenance["inputs"])


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
