"""The project's checks, for `make` and for systems that have none.

python .ci/check.py              lint, docs and tests
python .ci/check.py lint quick   those that are named
"""

import subprocess
import sys
from pathlib import Path

# Tests of each layer that take about a minute together, on two cores.
QUICK = """tests/tables tests/study tests/profiles tests/model tests/finance tests/results
    tests/weather/test_formats.py tests/load/test_layouts.py tests/optimizers/exact/test_answers.py
    tests/programme/test_rules.py tests/workflow/test_publishing.py
    tests/test_api.py tests/test_docs.py tests/test_json_schema.py tests/test_layers.py tests/test_notes.py"""
CHECKS = {
    "lint": ["ruff check", "ruff format --check", "mypy", "snakefmt --check Snakefile rules"],
    "docs": ["mkdocs build --strict"],
    "tests": ["pytest -n auto --dist loadfile"],
    "quick": [f"pytest -q -n auto --dist loadfile {QUICK}"],
}


def main(names: list[str]) -> None:
    if unknown := set(names) - set(CHECKS):
        sys.exit(f"There is no check named {', '.join(unknown)}. Choose from {', '.join(CHECKS)}.")
    for name in names or ["lint", "docs", "tests"]:
        for command in CHECKS[name]:
            print(command, flush=True)
            done = subprocess.run([sys.executable, "-m", *command.split()], cwd=Path(__file__).parents[1])
            if done.returncode:
                sys.exit(done.returncode)


if __name__ == "__main__":
    main(sys.argv[1:])
