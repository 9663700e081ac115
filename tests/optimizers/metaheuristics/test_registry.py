import subprocess
import sys

import pytest

from hybridsize import InputError
from hybridsize.optimizers.metaheuristics.registry import SETTINGS, check_study
from hybridsize.study.schema import Search

PUBLISHED = {
    "jaya": {"population": 50},
    "tlbo": {"population": 50},
    "jlbo": {"population": 50},
    "tlbo-cs": {"population": 100, "clones": 5, "mutation": 0.25},
    "ga": {"population": 50, "crossover": 0.8, "mutation": 0.2},
    "pso": {"population": 60, "inertia": 0.7, "c1": 2, "c2": 2},
    "woa": {"population": 50, "a_start": 2},
    "cuckoo": {"population": 7, "discovery": 0.25, "beta": 1.5, "step": 0.1},
    "ibat": {"population": 50, "loudness": 0.95, "pulse_rate": 0.45, "f_min": 0, "speed_limit": 10}
    | {"inertia_start": 1, "inertia_end": 0.5},
}


@pytest.mark.parametrize("name", SETTINGS)
def test_the_defaults_are_the_papers(name):
    assert SETTINGS[name]().model_dump().items() >= (PUBLISHED[name] | {"iterations": 100}).items()


@pytest.mark.parametrize(
    ("optimizers", "message"),
    [
        (["exact", "jlob"], "none named 'jlob'. Did you mean 'jlbo'"),
        (["TLBO_CS"], "Did you mean 'tlbo-cs'"),
        (["annealing"], "needs `file`"),
        ({"exact": {"population": 5}}, "optimizers.exact: it has no settings"),
        ({"exact": {"file": "mine.py"}}, "optimizers.exact: it has no settings"),
        ({"pso": {"inertial": 1}}, "optimizers.pso: unknown key 'inertial'. Did you mean 'inertia'"),
        ({"tlbo": {"population": 1}}, "optimizers.tlbo: population: should be greater than or equal to 2"),
        ({"ga": {"crossover": 80}}, "For a percentage write 80%"),
        ({"ibat": {"f_min": 3}}, "f_min is above f_max"),
        ({"jaya": {"file": "mine.py"}}, "a built-in optimizer has this name"),
        ({"mine": {"file": "mine.py", "penalty": -1}}, "optimizers.mine: penalty: should be greater than 0"),
    ],
)
def test_a_mistake_is_named(optimizers, message):
    with pytest.raises(InputError, match=message):
        check_study(Search(optimizers=optimizers))


def test_the_check_is_light_and_does_not_run_a_plug_in(tmp_path):
    (tmp_path / "mine.py").write_text("print('run')")
    program = """
import sys
from hybridsize.optimizers.metaheuristics import registry
from hybridsize.study.schema import Search
search = Search(optimizers=["exact", *registry.SETTINGS, {"mine": {"file": "mine.py", "a": 1}}])
registry.check_study(search)
print(sorted(sys.modules.keys() & {"numba", "pandas", "scipy"}))
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr
