"""The built-in metaheuristics by name, and the check of a study's `optimizers`."""

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from hybridsize.errors import InputError, suggest
from hybridsize.keys import Closed, validate
from hybridsize.optimizers.metaheuristics import from_pymoo
from hybridsize.optimizers.metaheuristics.algorithms import Evolution, Penalty
from hybridsize.study.schema import Optimizer, Search

_NAMES = ("jaya", "tlbo", "jlbo", "tlbo-cs", "ga", "pso", "woa", "cuckoo", "ibat")  # modules of `algorithms`
ALGORITHMS: dict[str, ModuleType] = {
    name: import_module(f"{__package__}.algorithms.{name.replace('-', '_')}") for name in _NAMES
}
SETTINGS: dict[str, type[Closed]] = {name: module.Settings for name, module in ALGORITHMS.items()}
# All runs on one problem are in memory together, with their populations and a row for each iteration.
MOST_MEMBERS, MOST_ITERATIONS = 5_000_000, 10_000_000


def check_study(search: Search) -> None:
    """Refuse every unknown name and wrong setting, a line for each. A user's own file is not read or run."""
    mistakes = []
    for name, entry in search.optimizers.items():
        if name != "exact":
            try:
                settings_of(name, entry)
            except InputError as error:
                mistakes.append(str(error))
        elif entry.file or entry.model_extra:
            mistakes.append(
                "optimizers.exact: it has no settings. Remove them; `max_evaluations` is a key of the study."
            )
    if mistakes:
        raise InputError("\n".join(mistakes))


def check_size(search: Search) -> None:
    """Refuse settings that are each within their limits, but together would not fit in memory."""
    built_in = _built_in(search)
    members = search.runs * sum(each.population for each in built_in)
    iterations = search.runs * sum(_designs(each, search) // each.population - 1 for each in built_in)
    if members > MOST_MEMBERS:
        raise InputError(
            f"optimizers: `runs` times `population`, over all optimizers, is {members:,}. "
            f"It may be {MOST_MEMBERS:,} at most. Lower either."
        )
    if iterations > MOST_ITERATIONS:
        raise InputError(
            f"optimizers: all runs together make {iterations:,} iterations on each problem, and may make "
            f"{MOST_ITERATIONS:,} at most. Lower `runs` or `{'budget' if search.budget else 'iterations'}`."
        )


def least_evaluations(search: Search) -> int:
    """Designs that all runs of the built-in optimizers score on one problem. Some score twice as many."""
    return search.runs * sum(_designs(each, search) for each in _built_in(search))


def _built_in(search: Search) -> list[Evolution]:
    found = (settings_of(name, search.optimizers[name]) for name in search.metaheuristics)
    return [settings for settings in found if isinstance(settings, Evolution)]


def _designs(settings: Evolution, search: Search) -> int:
    return search.budget or settings.population * (settings.iterations + 1)


def settings_of(name: str, entry: Optimizer) -> Penalty:
    """A built-in's settings with its defaults, or those of a plug-in's that the package itself applies."""
    given = entry.model_extra or {}
    if entry.file and name in ALGORITHMS:
        raise InputError(f"optimizers.{name}: a built-in optimizer has this name. Give your own another.")
    if entry.file:
        model, given = Penalty, {key: given[key] for key in given.keys() & Penalty.model_fields}
    elif name in ALGORITHMS:
        model = ALGORITHMS[name].Settings
    elif name in from_pymoo.CLASSES:
        if not find_spec("pymoo"):
            raise InputError(f"optimizers.{name}: it needs pymoo. Install that with `pip install pymoo`.")
        model = from_pymoo.Settings
    else:
        known = list(from_pymoo.CLASSES) if name.startswith(("pymoo", "nsga")) else ["exact", *ALGORITHMS]
        raise InputError(
            f"optimizers: there is none named '{name}'. {suggest(name, known)} "
            "Your own needs `file` among its settings."
        )
    try:
        return validate(model, given)
    except InputError as error:
        lines = (f"optimizers.{name}: {line}" for line in str(error).splitlines())
        raise InputError("\n".join(lines)) from None
