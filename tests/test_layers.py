"""Data flows one way: a package imports only from those before it."""

import re
import subprocess
import sys

from hybridsize.files import PACKAGE

ORDER = """durations errors notes files storage keys tables profiles technologies study weather load model
optimizers finance results programme stages report archives workflow
api json_schema inspection live launch cli __main__"""


def test_a_package_imports_only_from_those_before_it():
    order = ORDER.split()
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        text = path.read_text("utf-8")
        used = set(re.findall(r"from hybridsize(?:\.| import )(\w+)", text))
        assert used <= set(order[: order.index(own) + 1]), path
        assert own == "launch" or not re.search(r"(from|import) snakemake", text), path


def test_planning_imports_nothing_heavy():
    code = "import sys, hybridsize.cli, hybridsize.workflow.run; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "xarray", "numba", "scipy", "pvlib"} & set(loaded)
