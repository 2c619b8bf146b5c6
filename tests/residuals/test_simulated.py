"""Residuals are independent and standard normal if the model is right, and not if it is wrong."""

from dataclasses import replace

import numpy as np
import pytest
from residuals.stocks import at_truth, fitted, values
from scipy import stats

import otolith
from otolith.config.load import with_data
from otolith.model.graph import Model
from otolith.model.observations.base import with_samples
from otolith.model.simulate import draw_data

LEVEL = 0.001
"""Of each check. Together they would fail a right method for one choice of seeds in ten."""


def composition(name):
    """With random recruitment and survival."""
    return (
        "asap",
        "preset=wham",
        f"fleet_defaults.composition.distribution={name}",
        f"survey_defaults.composition.distribution={name}",
    )


def slow(*arguments):
    return pytest.param(*arguments, marks=pytest.mark.slow)


def assert_white(rows):
    x = values(rows)
    assert len(x) > 50 and np.isfinite(x).all()
    assert stats.kstest(x, "norm").pvalue > LEVEL
    assert LEVEL / 2 < stats.chi2.cdf(x @ x, len(x)) < 1 - LEVEL / 2
    for lag in (1, 2):
        assert stats.pearsonr(x[lag:], x[:-lag]).pvalue > LEVEL


@pytest.mark.parametrize(
    "case",
    [
        composition("multinomial"),
        slow(("tags",)),
        slow(("fleet-sum",)),
        slow(("sam", "survey_defaults.at_age.correlation=ar")),
        slow(composition("dirichlet_multinomial")),
        slow(composition("dirichlet_multinomial_linear")),
        slow(composition("dirichlet")),
        slow(composition("logistic_normal")),
        slow(composition("logistic_normal_ar1")),
        slow(composition("logistic_normal_additive")),
    ],
    ids=lambda case: case[-1].split("=")[-1],
)
def test_on_data_from_the_model_they_are_white_noise(case):
    last = 18 * (case[0] == "asap")
    residuals = otolith.osa(at_truth(fitted(*case, last=last), seed=1))
    untested = residuals.document()["untested_years"]
    rows = [row for row in residuals.observations if row.year not in untested]
    for kinds in ({"catch", "index"}, {"composition", "tags"}):
        if own := [row for row in rows if row.kind in kinds]:
            assert_white(own)
    assert_white(residuals.processes)
    tests = residuals.tests + residuals.process_tests
    lagged = [test["year_correlation"]["p"] for test in tests if test["year_correlation"]]
    assert min(lagged) > LEVEL / len(lagged)


@pytest.mark.slow
def test_small_counts_need_the_quantile_form():
    fit = at_truth(fitted("asap", "fleets.fishery.composition.sample_size=6"), seed=2)
    quantile, continuous = (
        [
            r
            for r in otolith.osa(fit, counts=form).observations
            if r[:2] == ("fishery", "composition")
        ]
        for form in ("randomised", "continuous")
    )
    assert_white(quantile)
    assert stats.kstest(values(continuous), "norm").pvalue < 1e-6


def smallest_p(fit, kinds=("catch", "index", "composition")):
    tests = [test for test in otolith.osa(fit).tests if test["kind"] in kinds]
    return min(result["p"] for test in tests for result in test.values() if type(result) is dict)


@pytest.mark.slow
def test_a_drift_in_catchability_shows():
    fit = fitted("sam", last=25)
    data, drift = fit.stock.data, np.exp(0.06 * np.arange(25))[:, None]
    drifted = with_samples(data, "spring", at_age=data.surveys["spring"].at_age * drift)
    assert smallest_p(fit) > LEVEL
    assert smallest_p(otolith.fit(with_data(fit.stock, drifted), like=fit)) < LEVEL / 10


@pytest.mark.slow
def test_a_jump_in_natural_mortality_shows():
    fit = fitted("asap")
    data, rng = fit.stock.data, np.random.default_rng(3)
    ((name, biology),) = data.stocks.items()

    def fitted_to(factor):
        changed = replace(biology, natural_mortality=biology.natural_mortality * factor)
        truth = Model(fit.stock.config, replace(data, stocks={name: changed}))
        seen = replace(draw_data(truth, fit.at, rng), stocks=data.stocks)
        return otolith.fit(with_data(fit.stock, seen), like=fit)

    # Each year's free F follows that year's catch, whose residuals are therefore no test.
    kinds, jump = ("index", "composition"), np.where(data.years >= data.years[-12], 3.0, 1.0)
    assert smallest_p(fitted_to(1.0), kinds) > LEVEL
    assert smallest_p(fitted_to(jump[:, None]), kinds) < LEVEL / 10
