import math

import numpy as np
import pytest
from pytest import approx

from hybridsize.finance.returns import irr, payback_years


@pytest.mark.parametrize(
    ("flows", "rate"),
    [
        ([-100, 110], 0.1),
        ([-100, 0, 0, 100], 0),
        ([-100, 0, 25], -0.5),  # a loss has a rate too
        ([0, -100, 130, 0], 0.3),
        ([-1000, 100, 100, 1100], 0.1),  # a bond at par
        ([-100, 220, -121], 0.1),  # a double root
        ([-1, *[0] * 99, 2], 2**0.01 - 1),
        ([-100, 110, -1e-13], 0.1),  # rounding is no flow
    ],
)
def test_the_irr_of_flows_that_have_one(flows, rate):
    assert irr(np.array(flows, float)).value == approx(rate, abs=1e-7)


@pytest.mark.parametrize(
    ("flows", "why"),
    [
        ([-100, 230, -132], "the IRRs 10% and 20%"),  # −100 (x − 1.1)(x − 1.2)
        ([-1000, 3600, -4310, 1716], "the IRRs 10%, 20% and 30%"),
        ([-100, -5, -5], "do not repay"),
        ([-100, 150, -100], "do not repay"),
        ([0, 50, -60], "nothing is invested"),
        ([0, 0], "nothing is invested"),
    ],
)
def test_an_irr_is_empty_and_says_why_where_there_is_none_or_several(flows, why):
    found = irr(np.array(flows, float))
    assert math.isnan(found.value) and why in str(found.why_empty)


@pytest.mark.parametrize(
    ("flows", "years"),
    [
        ([-100, 40, 40, 40], 2.5),
        ([-100, 50, 50], 2),
        ([-100, 60, 60, -70, 100], 3.5),  # a replacement undoes the first payback
        ([-100, 60, 60, -70], math.nan),
        ([10, 5], 0),
    ],
)
def test_payback_is_when_the_running_sum_turns_for_good(flows, years):
    assert payback_years(np.array(flows, float)) == approx(years, nan_ok=True)
