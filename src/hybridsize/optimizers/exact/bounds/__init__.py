"""What no design in a box can beat. Every proof rests on these files, and docs/exact-search.md argues them.

A box is every design between a lower and an upper corner. `Bound` knows only the prices, and so holds for any
plant. Its subclasses know more of some plants, and only make the search faster.
"""

from typing import NamedTuple

import numpy as np

from hybridsize.model import round_up
from hybridsize.model.design import Designs
from hybridsize.model.figures import Figures
from hybridsize.model.lifetime import Batch
from hybridsize.model.problem import Problem
from hybridsize.model.totals import Totals
from hybridsize.optimizers.exact.progress import Progress
from hybridsize.optimizers.price_bounds import PriceBounds

MARGIN = 1e-12  # on each constraint, so that rounding never rules out a design that is right on it


class Slices(NamedTuple):
    """Boxes, cut into a slice for each number of gensets where one simulation tells these apart."""

    box: np.ndarray  # which box each is from; those of a box follow one another
    first: np.ndarray  # where each box's begin
    lower: Designs
    upper: Designs
    # No feasible design in the slice has better. A figure that depends on the limit is [limit, slice].
    figures: Figures
    simulations: np.ndarray  # spent on each box


class Bound:
    """A bound on the designs of its problem's space, whose controller axis holds one value.

    A design that it does not rule out must be simulated under each of `controllers`. With none it `is_exact`:
    the figures of a box of one design are that design's own.
    """

    further_gensets = 0  # how many numbers of gensets one simulation settles, beyond a box's fewest
    most_simulations = 1  # that one box can take

    def __init__(self, problem: Problem, controllers: tuple[int, ...] = ()) -> None:
        self.problem, self.controllers, self.prices = problem, controllers, PriceBounds(problem)
        space = problem.space
        self.is_exact = not controllers
        # The controller of its own runs.
        self.controller = space.controllers[int(space.least[space.controller])].with_no_genset

    def slices(self, lower: Designs, upper: Designs, closed: np.ndarray, max_lpsp: np.ndarray) -> Slices:
        """Bound the designs in each box that meet its `max_lpsp`, which is [limit, box].

        Bit k of `closed` leaves out the slice with k gensets more than the fewest. Bit 0 is never set.
        """
        lower, upper = self.with_swing(lower, upper)
        each, runs = np.arange(lower.shape[1]), len(self.problem.lifetime.runs)
        figures = self.problem.priced(lower, upper, Totals.zeros(runs, len(each)))
        figures.tac = self.prices.least_operating_cost(lower, upper) + self.prices.equipment(lower)
        return Slices(each, each, lower, upper, figures, np.zeros(len(each), int))

    def offer(self, designs: Designs, progress: Progress) -> None:
        """Let `progress` take in those of the designs that may be the best for some limit."""
        progress.offer(designs, self.problem.score(designs))

    def most_gensets(self) -> float:
        """That the best design may have."""
        return self.problem.space.most[self.problem.space.genset]

    def looseness(self) -> np.ndarray:
        """Roughly how much one more unit along each axis loosens the bound. It only steers the splitting."""
        weights = self.prices.unit_tac.copy()
        if self.controller.battery_use == "backup":
            # Its bound buys for the smallest bank and rides out outages with the largest, which is loose.
            weights[self.problem.space.storage] *= 3
        return weights + 1e-3 * weights.max() + 1e-9  # a free unit's axis has to be split too, in the end

    def with_swing(self, lower: Designs, upper: Designs) -> tuple[Designs, Designs]:
        """The corners, with no more batteries between them than the swing rule can give, where it applies."""
        space = self.problem.space
        if space.derives_batteries:
            fewest, most = self.problem.swing(lower[space.sources], upper[space.sources])
            lower, upper = lower.copy(), upper.copy()
            lower[space.storage] = np.maximum(lower[space.storage], fewest)
            upper[space.storage] = np.minimum(upper[space.storage], most)
        return lower, upper


class RichestBankBound(Bound):
    """For one store and one kind of genset, where the richest bank of a box leaves the least short."""

    def most_gensets(self) -> float:
        """With this many, peak and reserve are covered and none wears out early. More only add a price."""
        problem, space = self.problem, self.problem.space
        genset, simulation, axis = problem.genset, problem.simulation, space.axes[space.genset]
        if not axis.most:
            return 0
        running = np.maximum(np.ceil(simulation.load_kw * (1 + simulation.load_reserve) / genset.rated_kw), 1)
        wear, years = genset.wear(running.sum() * simulation.per_year), problem.costs.economics.years
        age_years, past_wear = genset.existing.age_years if genset.existing else 0, genset.past_wear or 0
        lives = (
            wear
            * min(genset.life_years or np.inf, age_years + years)
            / (1 - past_wear if past_wear < 1 else 1)
        )
        enough = max(running.max(), np.ceil(lives))
        return float(
            np.clip(
                axis.least + round_up((enough - axis.least) / axis.step) * axis.step, axis.least, axis.most
            )
        )

    def later_years(self, lower: Designs, upper: Designs, goes_on: np.ndarray) -> Batch:
        """The runs after the design year, for some boxes.

        One that is wider than the sources' ageing gains little by telling the years apart, and spans them.
        """
        lifetime, sources = self.problem.lifetime, self.problem.space.sources
        widths = upper[sources] - lower[sources]
        is_spanned = (widths >= upper[sources] * lifetime.ageing[:, None]).all(axis=0) & (widths > 0).any(
            axis=0
        )
        return lifetime.batch(lifetime.every_run[1:], goes_on, is_spanned)
