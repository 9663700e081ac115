import sys

import numpy as np
import pytest

from hybridsize.optimizers.metaheuristics import plugin
from hybridsize.optimizers.metaheuristics.plugin import modules_of

FILES = {
    "code/moves.py": "import steps, numpy",
    "code/steps.py": "import moves",
    "code/kit/__init__.py": "",
    "code/kit/a.py": "from . import b",
    "code/kit/b.py": "",
    "code/kit/unused.py": "",
    "code/lib/inner.py": "",
    "common/outer.py": "",
}


@pytest.fixture
def write_plug_in(tmp_path):
    def write(code):
        for name, text in (FILES | {"code/mine.py": code}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)
        return tmp_path / "code/mine.py"

    return write


@pytest.mark.parametrize(
    ("code", "found"),
    [
        ("import numpy, inner", []),
        ("def optimize(run):\n  from moves import x", ["moves.py", "steps.py"]),
        ("from kit.a import *", ["kit/__init__.py", "kit/a.py", "kit/b.py"]),
        ("importlib.import_module('kit.b')", ["kit/__init__.py", "kit/b.py"]),
        ("sys.path.insert(0, str(HERE / 'lib')); import inner", ["lib/inner.py"]),
        ("sys.path.append(f'{HERE.parent}' + os.sep + 'common'); import outer", ["outer.py"]),
        ("import moves (", []),
    ],
)
def test_the_modules_that_a_plug_in_imports_are_found(write_plug_in, code, found):
    assert list(modules_of(write_plug_in(code))) == found


def test_a_module_carries_nothing_from_one_run_to_the_next(write_plug_in):
    class Trial:
        evaluations, rng = 1, list[bool]()

    file = write_plug_in(
        "from kit import b\ndef optimize(run):\n  run.rng.append(hasattr(b, 'seen'))\n  b.seen = 1"
    )
    path = sys.path.copy()

    for _ in range(2):
        plugin.drive(file, {}, Trial(), np.zeros)

    assert Trial.rng == [False, False]
    assert sys.path == path and "kit" not in sys.modules
