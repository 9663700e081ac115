import numpy as np
import pandas as pd
import pytest

import hybridsize
from hybridsize import InputError
from tests.weather import synthetic


def problem_of(path, **keys):
    return hybridsize.load_study(path).problem(**keys)


def test_the_public_names_are_few():
    assert sorted(hybridsize.__all__) == ["InputError", "load_study", "read_load", "read_weather"]
    assert all(getattr(hybridsize, name) for name in hybridsize.__all__)


def test_the_best_design_is_the_cheapest_that_evaluate_finds(write_study):
    problem = problem_of(write_study(), site="home", system="pv-battery")
    designs = pd.MultiIndex.from_product([range(150), range(40)], names=["n_pv", "n_battery"]).to_frame(
        index=False
    )

    table, best = problem.evaluate(designs), problem.size(max_lpsp=0.01)

    cheapest = table[table["lpsp"] <= 0.01].nsmallest(1, "tac").iloc[0]
    assert (best.status, best.gap, best.n_wind) == ("optimal", 0, 0)
    assert (best.n_pv, best.n_battery, best.tac) == (cheapest.n_pv, cheapest.n_battery, cheapest.tac)
    assert problem.size("1%").tac == problem.size().tac == best.tac
    assert problem.size(0.01, optimizer="jlbo").tac >= best.tac


def test_the_steps_of_a_design_add_up_to_its_figures(write_study):
    options = {
        "small": {"capacity_kwh": 2, "capex": 900, "om_per_year": 9},
        "large": {"capacity_kwh": 6, "capex": 1800, "om_per_year": 18},
    }
    study = write_study(components={"battery": {"options": options}}, dispatch="best")
    problem = problem_of(study, system="pv-diesel-battery")
    best = problem.size(max_lpsp=0.05)
    steps = problem.dispatch(best)
    assert float(steps["unmet"].sum() / steps["load"].sum()) == pytest.approx(best.lpsp, abs=1e-12)
    assert float((steps["diesel"] + steps["diesel_dumped"] == 0).sum()) == best.gensets_off_hours
    assert steps["stored"].attrs["units"] == "kW h" and 0 < steps["stored"].max() <= best.battery_kwh + 1e-9
    unlit = problem.dispatch({"n_battery": 3, "choices": "battery=large"})
    assert np.allclose(unlit["unmet"], unlit["load"]) and not unlit["inverted"].any()


def test_dispatch_needs_one_design(write_study):
    problem = problem_of(write_study(), system="pv")
    with pytest.raises(InputError, match="no design to run"):
        problem.dispatch(problem.size(max_lpsp=0))
    with pytest.raises(InputError, match="takes one design"):
        problem.dispatch({"n_pv": [1, 2]})
    with pytest.raises(InputError, match="such as 'n_battery'"):
        problem.dispatch({"n_pv": 2, "battery": 1})


def test_evaluate_keeps_the_index_and_takes_no_designs(write_study):
    problem = problem_of(write_study())
    assert list(problem.evaluate(pd.DataFrame({"n_pv": [1, 2]}, ["x", "y"])).index) == ["x", "y"]
    assert problem.evaluate(pd.DataFrame({"n_pv": []})).empty


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        ({"n_pv": [-1]}, "whole numbers"),
        ({"n_pv": [1.5]}, "whole numbers"),
        ({"n_pv": [np.nan]}, "whole numbers"),
        ({"n_batery": [1]}, "Did you mean 'n_battery'"),
        ({"pv": [1]}, "no column of counts"),
        ({"n_wind": [1]}, "has no wind"),
    ],
)
def test_evaluate_refuses_what_is_no_design(write_study, designs, message):
    with pytest.raises(InputError, match=message):
        problem_of(write_study()).evaluate(pd.DataFrame(designs))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda study: study.problem("hom"), "Did you mean 'home'"),
        (lambda study: study.problem(system="pv-tidal"), "no component 'tidal'"),
        (lambda study: study.problem(system="grid"), "buy_price"),
        (lambda study: study.problem().size(1), "write 1%"),
        (lambda study: study.problem().size(0.01, "jayya"), "Did you mean 'jaya'"),
    ],
)
def test_a_wrong_argument_is_an_input_error(write_study, ask, message):
    with pytest.raises(InputError, match=message):
        ask(hybridsize.load_study(write_study()))


def test_a_missing_variable_matters_only_to_a_system_that_needs_it(write_study, tmp_path):
    text = synthetic.nasa_text(synthetic.weather(9, 0), 9, 0, ["ALLSKY_SFC_SW_DWN", "T2M"])
    (tmp_path / "no-wind.csv").write_text(text)
    study = hybridsize.load_study(write_study(sites={"home": {"weather": "no-wind.csv"}}))
    assert study.problem().size().status == "optimal"
    with pytest.raises(InputError, match=r"site 'home': components\.wind: no-wind\.csv: .*WS10M"):
        study.problem(system="wind-battery")


def test_a_scenario_with_another_panel_has_its_own_profile(write_study):
    study = hybridsize.load_study(write_study(sensitivity={"components.pv.derate": 0.45}))
    design = {"n_pv": [10], "n_battery": [0]}
    base = study.problem().evaluate(design)
    halved = study.problem(scenario="components.pv.derate=0.45").evaluate(design | {"n_pv": [20]})
    assert halved["lpsp"].item() == pytest.approx(base["lpsp"].item())


def test_notes_warn_of_a_bound_and_of_a_small_inverter(write_study):
    keys = {"components": {"pv": {"min_count": 500}, "inverter": {"count": 1}}}
    note = (
        problem_of(write_study(sites={"home": {"load": {"shape": "flat", "mean_kw": 8}}}, **keys)).size().note
    )
    assert "n_pv is on its bound, min_count 500" in note
    assert "Up to 8 kW passes through inverters that are rated 5 kW" in note


def test_a_standard_time_far_from_the_suns_is_warned_of(write_study):
    assert (
        "Check the site's `utc_offset`"
        in problem_of(write_study(sites={"home": {"utc_offset": 9}})).size().note
    )
    assert problem_of(write_study(sites={"home": {"utc_offset": 2}})).size().note == ""


def test_a_given_design_is_reported_even_where_it_fails(write_study):
    best = problem_of(write_study(components={"pv": {"count": 5}, "battery": {"count": 1}})).size()
    assert (best.status, best.n_pv, best.capex) == ("infeasible", 5, 5 * 400 + 1750 + best.n_inverter * 1500)
    assert best.lpsp > 0.5
