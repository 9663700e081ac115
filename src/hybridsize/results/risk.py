"""How sure a design's figures are: the same plant, under many draws of what is uncertain."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hybridsize.finance import streams
from hybridsize.finance.streams import Streams
from hybridsize.model.figures import CONSTRAINTS, TOLERANCE
from hybridsize.model.problem import Problem
from hybridsize.model.totals import Totals
from hybridsize.results import financing
from hybridsize.results.columns import Row
from hybridsize.results.financing import Terms
from hybridsize.study import roster
from hybridsize.study.percentages import Key
from hybridsize.study.uncertainty import Spread

WEATHER = ("weather",)
# The held plant with these keys changed, in one year of the weather or, with None, in all of it.
Pose = Callable[[dict[Key, Any], int | None], Problem]
_LEVELS = 100  # equally likely values of an input that is no price, so that draws can share a simulation
_RETURNS = ("equity_irr", "min_dscr")
_PRICES = {"capex": "capex", "replacement": "capex", "om": "om", "fixed": "fixed"}  # by their first word


class Outcome(NamedTuple):
    """Of one evaluation. All but the terms is linear in each price."""

    figures: np.ndarray  # the mean year's, and then each in its worst run
    streams: Streams | None
    terms: Terms


def assess(
    pose: Pose, spreads: dict[Key, Spread], years: int, samples: int, seed: int, max_lpsp: float
) -> dict[str, list[Row]]:
    """The rows of risk.csv and influences.csv. `years` are those to draw among, or 0."""
    draws, problem = _draws(spreads, years, samples, seed), pose({}, None)
    limits = {"lpsp": (1, max_lpsp)} | {
        CONSTRAINTS[key].figure: (CONSTRAINTS[key].sign, limit) for key, limit in problem.constraints.items()
    }
    names = list(dict.fromkeys(["lcoe", "npc", "lpsp", *["fuel"] * problem.has_genset, *limits]))
    mean, worst = _sampled(pose, spreads, draws, names)
    mean |= {name: worst[name] for name in limits if name != "lpsp"}  # they are here only as constraints
    finance = problem.setup.finance
    targets = {"equity_irr": finance.target_irr, "min_dscr": finance.target_dscr or 1}
    limits |= {name: (-1, target) for name, target in targets.items() if target is not None}

    tables: dict[str, list[Row]] = {"risk": [], "influences": []}
    for name, values in mean.items():
        if name in _RETURNS and not (problem.setup.has_cash_flow and (finance.loan or name != "min_dscr")):
            continue
        # A draw with no value ranks as the worst, and is never dropped.
        ranked = np.where(np.isnan(values), np.inf if name == "lcoe" else -np.inf, values)
        shares = {".".join(key): _explained(ranked, draws[key]) for key in draws}
        figure = name if name != "fuel" else roster.fuel_column(problem.genset_name, problem.genset)
        row: Row = {"figure": figure or "fuel_litres", "mean": values.mean()}
        tables["influences"] += [row | {"input": key, "influence": each} for key, each in shares.items()]
        percentiles = np.quantile(ranked, [0.1, 0.5, 0.9], method="inverted_cdf")
        row |= {f"p{p}": x for p, x in zip((10, 50, 90), percentiles, strict=True) if np.isfinite(x)}
        if name in limits:
            sign, limit = limits[name]
            judged = ranked if name in _RETURNS else worst[name]
            misses = sign * (judged - limit) > TOLERANCE * max(limit, 1)
            row |= {"target": limit, "chance_missed": misses.mean()}
        row["matters_most"] = max(shares, key=shares.__getitem__) if any(shares.values()) else ""
        row |= {"without_value": np.isnan(values).mean(), "weather_years": years or None}
        tables["risk"].append(row)
    return tables


def _draws(spreads: dict[Key, Spread], years: int, samples: int, seed: int) -> dict[Key, np.ndarray]:
    """Quantiles, or years' numbers. Each input has its own stream, so adding one changes no other."""

    def uniform(key: Key) -> np.ndarray:
        return np.random.default_rng([seed, *sha256(".".join(key).encode()).digest()]).random(samples)

    prices = _prices(spreads)
    draws = {
        key: uniform(key) if key in prices else (np.floor(uniform(key) * _LEVELS) + 0.5) / _LEVELS
        for key in spreads
    }
    return draws | ({WEATHER: np.floor(uniform(WEATHER) * years)} if years else {})


def _prices(spreads: dict[Key, Spread]) -> list[Key]:
    """The inputs in which costs are jointly linear. Of two that may scale one amount, only the first is."""
    found: dict[tuple[str, str], Key] = {}
    for key in spreads:
        kind = "fuel" if key[-1] == "fuel_price" else _PRICES.get(key[-1].partition("_")[0])
        if kind and key[0] in ("components", "economics"):
            found.setdefault((key[1], kind), key)
    return list(found.values())


def _sampled(
    pose: Pose, spreads: dict[Key, Spread], draws: dict[Key, np.ndarray], names: list[str]
) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Each draw's figures in the mean year, with its returns, and those in its worst run."""
    prices, samples = _prices(spreads), len(next(iter(draws.values())))
    others = [key for key in draws if key not in prices]
    groups = defaultdict(list)
    for k in range(samples):
        groups[tuple(draws[key][k] for key in others)].append(k)
    evaluate = _Evaluator(pose, spreads, prices, names)
    figures, returns = np.empty((samples, 2 * len(names))), np.full((samples, len(_RETURNS)), np.nan)
    for levels, members in groups.items():
        quantiles = np.array([draws[key][members] for key in prices]).reshape(len(prices), len(members)).T
        tried, weights = _corners([spreads[key] for key in prices], quantiles)
        outcomes = [evaluate(dict(zip([*others, *prices], [*levels, *each], strict=True))) for each in tried]
        figures[members] = _blended(weights, [each.figures for each in outcomes])
        for k, own in zip(members, _streams(weights, outcomes), strict=False):
            columns, *_ = financing.financed(outcomes[0].terms, own)
            returns[k] = [columns[name] for name in _RETURNS]
    mean, worst = (dict(zip(names, half, strict=True)) for half in np.split(figures.T, 2))
    return mean | dict(zip(_RETURNS, returns.T, strict=True)), worst


def _corners(prices: list[Spread], quantiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The prices to evaluate, as [corner, price], and each draw as a sum of those, as [draw, corner].

    All at their lowest, and then each alone at its highest, give any number of draws exactly.
    """
    if len(quantiles) <= len(prices):
        return quantiles, np.eye(len(quantiles))
    shares = np.array([each.position(own) for each, own in zip(prices, quantiles.T, strict=True)])
    shares = shares.reshape(quantiles.T.shape).T
    return np.eye(len(prices) + 1)[:, 1:], np.column_stack([1 - shares.sum(axis=1), shares])


def _blended(weights: np.ndarray, corners: list[np.ndarray]) -> np.ndarray:
    """As differences from the first, so that what no price moves stays exactly as it is."""
    return corners[0] + np.einsum("dc,c...->d...", weights, np.array(corners) - corners[0])


def _streams(weights: np.ndarray, outcomes: list[Outcome]) -> Iterator[Streams]:
    if outcomes[0].streams:
        names = Streams.__match_args__
        fields = [_blended(weights, [getattr(each.streams, name) for each in outcomes]) for name in names]
        yield from (Streams(*own) for own in zip(*fields, strict=True))


class _Evaluator:
    def __init__(self, pose: Pose, spreads: dict[Key, Spread], prices: list[Key], names: list[str]) -> None:
        self.pose, self.spreads, self.prices, self.names = pose, spreads, prices, names
        self.totals: dict[tuple[float, ...], Totals] = {}
        self.tariff = None
        # With no tariff, the draws are at the one that the design needs. Or else each would earn the target.
        if (as_given := self({})).streams and as_given.terms.tariff is None:
            terms = Terms.of(pose({}, None).setup)
            self.tariff = np.nan_to_num(financing.financed(terms, as_given.streams)[0]["required_tariff"])

    def __call__(self, drawn: dict[Key, float]) -> Outcome:
        values = {key: self.spreads[key].typed(each) for key, each in drawn.items() if key != WEATHER}
        problem = self.pose(values, int(drawn[WEATHER]) if WEATHER in drawn else None)
        design = problem.space.least[:, None]
        physical = tuple(
            each for key, each in drawn.items() if key not in self.prices and key[0] != "finance"
        )
        if physical not in self.totals:
            self.totals = {physical: problem.totals(design)}  # those of one group follow one another
        figures = problem.priced(design, design, self.totals[physical])
        found = np.concatenate([of(name) for of in (figures.named, figures.worst) for name in self.names])
        terms = Terms.of(problem.setup)
        own = streams.of_design(problem, design, figures) if terms.has_cash_flow else None
        tariff = self.tariff if terms.tariff is None else terms.tariff
        finance = terms.finance.model_copy(update={"target_irr": None})  # so that no tariff is sought
        return Outcome(found, own, terms.model_copy(update={"tariff": tariff, "finance": finance}))


def _explained(values: np.ndarray, drawn: np.ndarray) -> float:
    """The share of the variance of the values' ranks that one input explains: the correlation ratio, over ten
    classes of a quantile or over the years, less what chance alone would give."""
    finite = values[np.isfinite(values)]
    scale = abs(finite).max(initial=0) or 1
    ranks = pd.Series((values / scale).round(9)).rank()
    classes = ranks.groupby(drawn if (drawn % 1 == 0).all() else np.floor(drawn * 10))
    if not ranks.var() > 0 or classes.ngroups >= len(ranks):
        return 0.0
    within = ((ranks - classes.transform("mean")) ** 2).sum() / (len(ranks) - classes.ngroups)
    return max(float(1 - within / ranks.var()), 0.0)
