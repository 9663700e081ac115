import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from hybridsize.profiles import assessment


def test_the_fit_gives_the_published_figures_for_ouessant(shared):
    speed = pd.read_csv(shared("data/load/island_ouessant_2016.csv"), skiprows=1)["Wind"].to_numpy()
    k, c = assessment.weibull(speed)
    assert (k, c) == pytest.approx((2.20, 8.56), abs=0.005)
    assert assessment.weibull_capacity_factor(k, c, 3, 12, 25) * (speed > 0).mean() == pytest.approx(
        0.391, abs=5e-4
    )


def test_the_fit_finds_a_known_distribution_among_calms():
    speed = np.append(7 * np.random.default_rng(0).weibull(1.8, 50_000), np.zeros(9000))
    assert assessment.weibull(speed) == pytest.approx((1.8, 7), rel=0.01)


@pytest.mark.parametrize("speed", [[0, 0], [0, 4, 4]])
def test_wind_that_never_varies_has_no_fit(speed):
    assert np.isnan(assessment.weibull(np.array(speed, float))).all()


def test_the_capacity_factor_is_the_integral_of_the_curve():
    def weighted(v):
        return min((v**2.4 - 3**2.4) / (11**2.4 - 3**2.4), 1) * stats.weibull_min.pdf(v, 2.4, scale=9)

    known = integrate.quad(weighted, 3, 20, points=[11])[0]
    assert assessment.weibull_capacity_factor(2.4, 9, 3, 11, 20) == pytest.approx(known)


def test_first_estimates():
    assert assessment.turbines_estimate(10, 2.5) == 4
    assert assessment.pv_area_estimate_m2(9.5, 250, 0.2, 0.88) == pytest.approx(250)
