import numpy as np
import pytest

from hybridsize.model.design import DesignSpace
from hybridsize.optimizers.exact.bounds.battery_first import BatteryFirstBound
from hybridsize.optimizers.exact.boxes import Boxes, split
from tests.model.made_up import problem_of
from tests.optimizers.exact.enumeration import every_design


def sliced(problem, boxes):
    return BatteryFirstBound(problem).slices(
        boxes.lower, boxes.upper, boxes.closed_gensets, np.ones((1, len(boxes)))
    )


def whole(problem):
    return Boxes.between(problem.space.least[:, None], problem.space.most[:, None], 1)


def numbers_of_sets(slices, chosen=slice(None)):
    fewest, most = (corner[DesignSpace.genset, chosen].astype(int) for corner in (slices.lower, slices.upper))
    return {sets for low, high in zip(fewest, most, strict=True) for sets in range(low, high + 1)}


def test_the_singles_of_a_box_are_its_designs():
    problem = problem_of(
        "pv-battery", pv={"min_count": 3, "max_count": 13, "step": 4}, battery={"max_count": 2}
    )
    singles = whole(problem).singles(problem.space)
    assert (
        sorted(singles.lower.T.tolist())
        == sorted(singles.upper.T.tolist())
        == sorted(every_design(problem).T.tolist())
    )
    assert set(singles.lower[0]) == {4, 8, 12}


@pytest.mark.parametrize("most_sets", [5, 31, 32, 50, 200])
@pytest.mark.parametrize("seed", range(6))
def test_shrinking_and_splitting_keep_just_the_numbers_of_sets_that_are_open(most_sets, seed):
    problem = problem_of("pv-diesel", pv={"max_count": 9}, diesel={"max_count": most_sets})
    boxes = whole(problem)
    slices = sliced(problem, boxes)
    kept = np.random.default_rng(seed).random(len(slices.box)) < 0.5
    kept[[0, -2, -1]] = seed % 3 == 0, True, seed % 2 == 0
    boxes.shrink_to(slices, kept[None], np.zeros(len(kept)), slices.figures.lpsp)
    assert numbers_of_sets(sliced(problem, boxes)) == numbers_of_sets(slices, kept)
    halves = split(boxes, BatteryFirstBound(problem), np.ones(5))
    assert numbers_of_sets(sliced(problem, halves)) >= numbers_of_sets(slices, kept)
