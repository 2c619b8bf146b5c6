"""What projections make of deviations and polynomial effects, against the equations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from otolith.advice.basis import Basis, Draws
from otolith.errors import InputError

MEAN = "sample_data/example/stock.yaml", "recruitment.model=mean"
UNFISHED = {"fbar": 0}


@pytest.mark.parametrize("future", ["averaged", "none"])
def test_every_future_year_has_the_mean_deviation_or_none(assess, future):
    stock = assess(*MEAN)
    years = {"deviation_years": "2000-2004"} if future == "averaged" else {}
    options = {"recruitment_deviations": future, "survival_deviations": future, **years}
    own = stock.scenario(UNFISHED, **options)

    n, data = stock.state.numbers, stock.fit.model.data
    z, biology = stock.state.stocks["stock"].year.z("stock"), data.stocks["stock"]
    survivors = n * np.exp(-z)
    expected = np.column_stack(
        [
            np.full(len(n), np.exp(stock.fit.estimates["recruitment.mean"])),
            survivors[:, :-2],
            survivors[:, -2:].sum(axis=1),
        ]
    )
    rows = np.flatnonzero((data.years >= 2000) & (data.years <= 2004))
    mean = np.log(n[rows] / expected[rows - 1]).mean(axis=0) if years else 0.0
    first = expected[-1] * np.exp(mean)
    assert_allclose(own["recruitment"]["estimate"], first[0])
    tables = biology.maturity, biology.spawning_weight, biology.natural_mortality
    mature, weight, m = (table[-5:].mean(axis=0) for table in tables)
    spawners = first * np.exp(-biology.m_before_spawning[-5:].mean(axis=0) * m)
    assert own["ssb"]["estimate"][0] == pytest.approx(spawners @ (mature * weight))


def test_years_to_average_need_something_averaged(assess):
    with pytest.raises(InputError, match="no deviations are `averaged`"):
        assess(*MEAN).scenario(UNFISHED, deviation_years="2000-2004")


@pytest.mark.slow
def test_a_polynomial_effect_carries_on_at_a_given_covariate(assess):
    stock = assess(
        "configs/mixed.yaml", "recruitment={model: mean, effects: {temperature: {degree: 2}}}"
    )
    model, at = stock.fit.model, stock.fit.at
    recruitment, last = model.stocks["stock"].recruitment, int(model.data.years[-1])
    lag, series = recruitment.effects.lags["temperature"], model.covariates["temperature"]
    x = series(at)[recruitment.years - lag - series.years[0]]
    logs = recruitment.expected(at, 0.0, 0.0, recruitment.effects.lagged(at, recruitment.years))
    given = {"temperature": {str(last + 2 - lag): 11.0}}
    own = stock.scenario(UNFISHED, covariates=given, recruitment_deviations="none")
    parabola = np.polynomial.Polynomial.fit(x, logs, 2)
    assert own["recruitment"]["estimate"][1] == pytest.approx(np.exp(parabola(11.0)))


@pytest.mark.slow
def test_movement_that_deviates_is_averaged_over_the_chosen_years(assess):
    deviations = "stocks.north.movement.autumn.deviations={groups: all, sd: 0.5}"
    stock = assess("configs/regions.yaml", deviations)
    basis = Basis(stock.under(projection={"average_years": {"last": 3}}))
    draws = Draws(basis, np.zeros((1, basis.n_errors)))
    fitted = stock.state.stocks["north"].year.moves[-1].shares["north", "south"]
    assert np.ptp(fitted[-5:]) > 1e-3
    for period, n_years in {"future": 3, "reference": 5, "last": 1}.items():
        share = draws.year(period, "north", draws.f(period)).moves[-1].shares["north", "south"]
        assert_allclose(share[0], fitted[-n_years:].mean(axis=0))
    assert np.isfinite(stock.scenario(UNFISHED)["ssb"]["log_se"]).all()
