"""The loop against a closed form, EqSim, `fit`, `project` and a planted change."""

import json

import numpy as np
import pytest
from mse.plans import CURVE, EXACT, EXAMPLE, ROOT, RULE, run, table
from numpy.testing import assert_allclose
from scipy.optimize import brentq, least_squares

import otolith


def equilibrium(fit):
    """SSB and catch as a function of Fbar, from per-recruit sums and a curve fitted here."""
    data, state = fit.stock.data, fit.model.state(fit.at)
    ssb, recruits = fit.series["ssb"].estimate[:-1], fit.series["recruitment"].estimate[1:]
    ssb, recruits = (x[fit.model.has_catch[1:]] for x in (ssb, recruits))

    def residuals(logs):
        return np.log(recruits * (1 + np.exp(logs[1]) * ssb) / ssb) - logs[0]

    alpha, beta = np.exp(least_squares(residuals, [1, -11], xtol=1e-14, ftol=1e-14, gtol=1e-14).x)
    stock = data.stocks["stock"]
    tables = stock.natural_mortality, stock.maturity, stock.stock_weight, state.f["catch"]
    m, mature, weight, pattern = (x[-5:].mean(axis=0) for x in tables)
    p_f, p_m = (x[-5:].mean(axis=0) for x in (stock.f_before_spawning, stock.m_before_spawning))
    catch_weight = np.nanmean(data.fleets["catch"].weight[-5:], axis=0)

    def at(fbar):
        f = fbar * pattern / pattern[2:6].mean()
        alive = np.exp(-np.r_[0, np.cumsum(f + m)[:-1]])
        alive[-1] /= 1 - np.exp(-f[-1] - m[-1])
        spr = (alive * np.exp(-p_f * f - p_m * m) * mature * weight).sum()
        ypr = (alive * f / (f + m) * (1 - np.exp(-f - m)) * catch_weight).sum()
        return (alpha - 1 / spr) / beta * np.array([spr, ypr])

    return at


@pytest.mark.slow
def test_without_noise_the_loop_settles_at_the_equilibrium(tmp_path):
    at = equilibrium(otolith.fit(otolith.load(EXAMPLE)))
    trigger = 2 * at(0.3)[0]
    rules = {"constant": {"fbar": 0.2}, "sloping": {"rule": {"fbar": 0.3, "trigger": trigger}}}
    found = run(tmp_path, operating={"exact": EXACT}, years=90, periods={"end": 90}, rules=rules)
    on_the_slope = brentq(lambda fbar: fbar - 0.3 * at(fbar)[0] / trigger, 0.01, 0.3)
    for result, fbar in zip(found["results"], [0.2, on_the_slope], strict=True):
        end = result["periods"]["end"]
        assert_allclose([end["fbar"], end["ssb"], end["catch"]], [fbar, *at(fbar)], rtol=1e-5)


@pytest.mark.slow
def test_with_eqsims_assumptions_it_gives_eqsims_risks(shared, tmp_path):
    reference = json.loads((shared / "reference/eqsim/nscod.json").read_text())
    settings, window = reference["settings"], "2005-2014"
    rho, fbars = settings["f_autocorrelation"], [0.68, 0.88]
    projection = {
        "average_years": window,
        "selectivity_years": window,
        "survival_deviations": "none",
    }
    truth = {
        "history": "estimated",
        "recruitment": {
            "deviations": "lognormal",
            "autocorrelation": "estimated",
            "bootstrap": True,
        },
        "set": {"advice": {"projection": projection}},
    }
    error = {"sd": settings["f_sd"] / np.sqrt(1 - rho**2), "autocorrelation": rho}
    found = run(
        tmp_path,
        config=str(ROOT / "tests/cases/sam/nscod.yaml"),
        replicates=500,
        years=100,
        periods={"kept": "51-100"},
        blim=settings["blim"],
        operating={"eqsim": truth},
        management={"control": "fbar", "error": error, "max_fbar": 10},
        rules={
            "msy": {"grid": {"fbar": fbars}},
            "rule": {"rule": {"trigger": settings["bpa"]}, "grid": {"fbar": fbars}},
        },
    )
    for result in found["results"]:
        rule, own = found["rules"][result["rule"]], result["periods"]["kept"]
        profile, row = (
            reference["profiles"][rule["family"]],
            settings["f_grid"].index(rule["parameters"]["fbar"]),
        )
        risk = profile["risk_blim"]["mean"][row]
        # The reference is the mean of three runs of this size.
        assert own["prob1"]["estimate"] == pytest.approx(
            risk, abs=3 * own["prob1"]["se"] * np.sqrt(4 / 3)
        )
        assert own["ssb"] == pytest.approx(profile["ssb_p50"]["mean"][row], rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["sam", "wham", "effort"])
def test_a_cycle_is_fit_and_project_on_its_data(name, tmp_path):
    config = EXAMPLE if name == "sam" else ROOT / "configs" / f"{name}.yaml"
    assessment = {"method": "full", "write_data": 1}
    found = run(tmp_path, config=str(config), assessment=assessment, management={"interval": 2})
    assert (found["assessments"], found["failed_assessments"]) == (4, 0)
    year = found["years"][-1]
    scenario = f"advice.projection.scenarios={json.dumps({'own': [{'previous_f': 1}, RULE]})}"
    fit = otolith.fit(otolith.load(tmp_path / f"mse_data/1/1/{year}/stock.yaml", [scenario]))
    real = otolith.load(config).data
    assert fit.stock.data.years[-1] == real.years[-1] + 2
    for name, survey in real.surveys.items():
        assert fit.stock.data.surveys[name].years[1] == survey.years[1] + 2

    estimated = table(tmp_path, "estimated_ssb", "mse_assessments.csv")
    assert estimated[0, -1] == pytest.approx(fit.series["ssb"].estimate[-1], rel=1e-5)
    assert estimated[1, -1] != pytest.approx(estimated[0, -1], rel=1e-3)
    catch = otolith.project(fit)["scenarios"]["own"]["catch"]
    advised = catch["estimate"][catch["years"].index(year)]
    assert table(tmp_path, "advised_catch")[0, -1] == pytest.approx(advised, rel=1e-4)


@pytest.mark.slow
def test_an_unknown_rise_in_m_shows_as_overestimated_ssb_and_risk(tmp_path):
    m = otolith.load(EXAMPLE).data.stocks["stock"].natural_mortality[-1]
    higher = {"set": {"advice": {"biology": {"natural_mortality": (m + 0.2).tolist()}}}}
    operating = {"baseline": CURVE, "higher_m": higher}
    found = run(
        tmp_path,
        operating=operating,
        assessment={"method": "full"},
        management={"interval": 2},
        replicates=10,
        years=7,
        periods={"all": "1+"},
    )
    known, unknown = found["results"]
    assert known["forecast_error"]["median"] == pytest.approx(1, abs=0.12)
    assert unknown["forecast_error"]["median"] > 1.3
    assert unknown["assessment_error"]["median"] > known["assessment_error"]["median"] + 0.05
    risks = [own["periods"]["all"]["prob1"]["estimate"] for own in (known, unknown)]
    assert risks[1] > risks[0] + 0.2
