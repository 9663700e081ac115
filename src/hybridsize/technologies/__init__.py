"""The equipment, a file for each technology. Their defaults are the `default` preset, and are illustrative.

Planning imports these files, so each imports pandas, pvlib and the like only in the function that needs them.
"""

from hybridsize.technologies.battery import Battery
from hybridsize.technologies.genset import Genset
from hybridsize.technologies.grid import Grid
from hybridsize.technologies.hydro import Hydro
from hybridsize.technologies.inverter import Inverter
from hybridsize.technologies.pv import Pv
from hybridsize.technologies.series import Series
from hybridsize.technologies.units import Source, Technology
from hybridsize.technologies.wind import Wind

# What a component's `type` may be. An entry is all that a new source needs: its axis, columns, label and
# colour follow.
TYPES: dict[str, type[Source] | type[Genset]] = {
    "pv": Pv,
    "wind": Wind,
    "hydro": Hydro,
    "series": Series,
    "genset": Genset,
}

# Every study has these, whether or not it names them.
BUILT_IN: dict[str, type[Technology]] = {
    "pv": Pv,
    "wind": Wind,
    "battery": Battery,
    "diesel": Genset,
    "inverter": Inverter,
    "grid": Grid,
}
