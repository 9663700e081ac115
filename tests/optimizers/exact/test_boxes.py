import numpy as np
import pytest

from hybridsize.optimizers.exact import bounds
from hybridsize.optimizers.exact.boxes import Boxes, split
from hybridsize.optimizers.prices import Prices
from tests.model.made_up import problem_of


def sliced(problem, boxes):
    closed, limits = boxes.closed.astype(int), np.ones(len(boxes))
    return bounds.simulate(problem, Prices(problem), boxes.lo, boxes.hi, closed, limits)


def numbers_of_sets(slices, chosen=slice(None)):
    spans = zip(slices.lo[3, chosen].astype(int), slices.hi[3, chosen].astype(int), strict=True)
    return {sets for fewest, most in spans for sets in range(fewest, most + 1)}


@pytest.mark.parametrize("most_sets", [5, 31, 32, 50, 200])
@pytest.mark.parametrize("seed", range(6))
def test_shrinking_and_splitting_keep_just_the_numbers_of_sets_that_are_open(most_sets, seed):
    problem = problem_of("pv-diesel", pv={"max_count": 9}, diesel={"max_count": most_sets})
    boxes = Boxes.root(problem.least, problem.most, 1)
    slices = sliced(problem, boxes)
    kept = np.random.default_rng(seed).random(len(slices.box)) < 0.5
    kept[[0, -2, -1]] = seed % 3 == 0, True, seed % 2 == 0
    boxes.shrink_to(slices, np.where(kept, 0, np.inf)[None])
    assert numbers_of_sets(sliced(problem, boxes)) == numbers_of_sets(slices, kept)
    halves = split(boxes, problem, np.ones(4))
    assert numbers_of_sets(sliced(problem, halves)) >= numbers_of_sets(slices, kept)
