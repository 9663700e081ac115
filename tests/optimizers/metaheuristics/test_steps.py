"""One iteration of each algorithm, with scripted random numbers, against a calculation by hand."""

import numpy as np
import pytest

from hybridsize.optimizers.metaheuristics.algorithms import random_partners
from hybridsize.optimizers.metaheuristics.registry import ALGORITHMS
from hybridsize.optimizers.metaheuristics.trial import Scored, Trial

# The second member is the best and the third the worst. The mean is (30, 20). Both counts lie in 0 to 100.
FIRST = [[10, 20], [30, 10], [50, 30]]
SCORES = [2, 1, 3]


class Script:
    """Stands in for a random generator. Each draw is the next entry, spread to the shape asked for."""

    def __init__(self, *draws):
        self.draws = list(draws)

    def random(self, shape):
        return np.broadcast_to(self.draws.pop(0), shape).copy()

    standard_normal = random

    def uniform(self, low, high, shape):
        return low + (high - low) * self.random(shape)

    def integers(self, low, high, shape):
        drawn = self.random(shape)
        assert ((low <= drawn) & (drawn < high)).all()
        return drawn


def started(name, *draws, **settings):
    """A function that gives the algorithm its last positions' scores, and checks what it asks for next."""
    run = Trial(np.zeros(2), np.full(2, 100.0), (), name)
    run.rng, run.first = Script(*draws), lambda size: np.array(FIRST, dtype=float)
    steps = ALGORITHMS[name].search(run, ALGORITHMS[name].Settings(population=3, **settings))
    asked = [next(steps)]

    def check(scores, then):
        scores = np.array(scores, dtype=float)
        scored = Scored(np.zeros((len(scores), 4)), scores, np.zeros(len(scores)), scores)
        asked.append(steps.send(run.record(asked[-1], scored)))
        assert asked[-1] == pytest.approx(np.array(then), abs=1e-3)

    return check


def test_jaya():
    check = started("jaya", [[[0.25]], [[0.5]]], 0)
    # |10 + 20/4 − 40/2| = 5; floor(20 − 10/4 − 10/2) = 12; 30 − 20/2 = 20; 10 − 20/2 = 0; 50 − 5; 30 − 5
    check(SCORES, then=[[5, 12], [20, 0], [45, 25]])
    # Only the first move is better. The third ties, and is not kept.
    check([1.5, 9, 3], then=[[5, 12], [30, 10], [50, 30]])


def test_tlbo():
    check = started("tlbo", [1, 2, 1], 0.5, [1, 1, 2], [0.5, 0.25])
    # best − mean = (0, −10) and best − 2 mean = (−30, −30); 10 − 15 is clipped to 0.
    check(SCORES, then=[[10, 15], [15, 0], [50, 25]])
    # The third is kept. The partners are the second, third and second: toward, away, toward.
    check([9, 9, 2.5], then=[[20, 17.5], [20, 6.25], [40, 21.25]])


def test_jlbo():
    check = started("jlbo", [[[0.25]], [[0.5]]], 1, 0.5)
    check(SCORES, then=[[5, 12], [20, 0], [45, 25]])
    # The first, now (5, 12), becomes the best: it leaves the second, which leaves the third, which nears it.
    check([0.5, 9, 9], then=[[0, 13], [20, 0], [27.5, 21]])


@pytest.mark.parametrize(
    ("clone_scores", "taught"),
    [
        # The clone (36, 10) replaces the best: the mean is (32, 20), and half of best − mean is (2, −5).
        ([0.5, 4], [[12, 15], [38, 5], [52, 25]]),
        ([1, 4], [[10, 15], [30, 5], [50, 25]]),
    ],
)
def test_tlbo_cs(clone_scores, taught):
    check = started("tlbo-cs", [[0.6, 1], [1, -0.4]], [[0.2, 0.3], [0.9, 0.1]], 1, 0.5, 1, 0.5, clones=2)
    # A mutation's deviation is 10, and only the draws under 0.25 mutate.
    check(SCORES, then=[[36, 10], [30, 6]])
    check(clone_scores, then=taught)


def test_ga():
    mothers, fathers = [[0, 0, 2], [1, 2, 2]], [[2, 1, 1], [0, 2, 0]]  # winners: 1, 0, 2 and 0, 1, 1
    mutated = [[1, 1], [1, 0.1], [1, 1]]
    unchanged = [0, 1, 2], 1, 0, 0, 1
    check = started("ga", [mothers, fathers], [0.7, 0.9, 0.1], [0.5, 0.875], 0.3, mutated, *unchanged)
    # A blend goes 0.5 and 1.25 of the way to the father. The second child is a copy, with a mutation of 3.
    check(SCORES, then=[[20, 22.5], [10, 23], [40, 5]])
    # The best parent takes the place of the worst child.
    check([4, 6, 5], then=[[20, 22.5], [30, 10], [40, 5]])


def test_pso():
    check = started("pso", [[[0.5]], [[0.25]]], [[[0.5]], [[0.25]]])
    # From rest, v = 2 · 0.25 (best − x) = (10, −5), (0, 0), (−10, −10).
    check(SCORES, then=[[20, 15], [30, 10], [40, 20]])
    # The third is now the best. The first did worse: v = 0.7 (10, −5) + (−10, 5) + 0.5 (20, 5) = (7, 4).
    check([9, 1, 0.5], then=[[27, 19], [35, 15], [33, 13]])


def test_woa():
    r = [[[0.625], [0.125], [0.5]], [[0.5], [0.25], [0.5]]]
    turns, spirals = [[0], [0], [0.75]], [[0.9], [0.9], [0.1]]
    check = started("woa", [2, 0, 0], r, turns, spirals, 0, [[[0.75]], [[0.5]]], 0, 0.9, iterations=2)
    # With a = 2, the first has A = 0.5, C = 1 and nears the best: (30, 10) − 0.5 (20, 10).
    # The second has A = −1.5, C = 0.5 and follows the first: (10, 20) + 1.5 |(5, 10) − (30, 10)|.
    # The third spirals with l = 0.5: (30, 10) − (20, 20) √e, which is below the bounds.
    check(SCORES, then=[[20, 5], [47.5, 20], [0, 0]])
    # Halfway, a = 1, so A = 0.5. The best is remembered, though no whale is on it.
    check([9, 9, 9], then=[[25, 7.5], [21.25, 5], [15, 5]])


def test_woa_spiral():
    turn = np.array([[-0.5]])  # e^−0.5 cos(−π) = −0.60653
    moved = ALGORITHMS["woa"].spiral(np.array([[50.0, 0]]), np.array([30.0, 10]), 1, turn)
    assert moved[0] == pytest.approx([17.869, 3.935], abs=1e-3)


def test_cuckoo():
    check = started("cuckoo", [[[4]], [[-8]]], [0.9, 0.9, 0.2], 0, 1, 0.5, [[[0]], [[1]]])
    # Mantegna's σ is 0.696575 for β = 1.5, so the flight is σ · 4 / 8^(2/3) = σ, times 0.1 (x − best).
    check(SCORES, then=[[8.6069, 20.6966], [30, 10], [51.3931, 31.3931]])
    # No flight is kept. The third nest is discovered, and walks by half of the first less the second.
    check([9, 1, 9], then=[[40, 35]])
    check([2], then=[[10, 20], [30, 10], [40, 35]])


def test_ibat():
    first = [[0.4], [0.5], [0.1]], 0.75, [0.4, 0.5, 0.4], [0.9, 0, 0.96]
    check = started("ibat", *first, 0, 1, [0.5, 0.5, 0.4], iterations=2)
    # The first has f = 0.8, so v = (16, −8), capped to (10, −8). The third has f = 0.2, so v = (−4, −4).
    # The second steps 0.5 · 9.5 from the best.
    check(SCORES, then=[[20, 12], [34.75, 14.75], [46, 26]])
    # The first ties and is kept, so its pulse rate is 0.505 and its loudness 0.855. The second is worse, and
    # the third is too quiet to be kept. With w = 0.75 they fly 0.75 v; the mean loudness is 0.918333.
    check([2, 9, 2.5], then=[[27.5, 6], [39.1833, 19.1833], [47, 27]])


def test_a_partner_is_any_member_but_oneself():
    members = np.arange(4).repeat(100)
    pairs = set(zip(members, random_partners(members, np.random.default_rng(0), 4), strict=True))
    assert pairs == {(a, b) for a in range(4) for b in range(4) if a != b}
