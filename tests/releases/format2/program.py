"""A user's program, written against format 2. It uses what that release added, and prints JSON.

Never edit it: program.json is what commit fc2b08b printed.
Its argument is a folder with study.yaml and power.csv.
"""

import json
import sys
from pathlib import Path

import pandas as pd

import hybridsize

study = hybridsize.load_study(Path(sys.argv[1]) / "study.yaml")
problem = study.problem(site="Ribeira", system="pv-diesel-battery")
best = problem.size(max_lpsp="3%")
designs = pd.DataFrame(
    {
        "n_pv": [8, 20],
        "n_battery": [2, 5],
        "n_diesel": [1, 1],
        "dispatch": ["cycle-charging", "load-following"],
        "setpoint_soc": [0.7, None],
        "choices": best.choices,
    }
)

printed = {
    "diesel": vars(best),
    "biogas": vars(study.problem("Cruzinha", "pv-biogas-battery").size(0.03)),
    **problem.evaluate(designs).rename("design {}".format).to_dict("index"),
    "version": {"is text": isinstance(hybridsize.__version__, str)},
}
print(json.dumps(printed, indent=1))
