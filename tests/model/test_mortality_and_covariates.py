"""The models of M, and covariates as processes and as effects."""

from dataclasses import replace

import numpy as np
import pytest
from model.cases import Case, data_of
from numpy.testing import assert_allclose
from scipy import stats

from otolith.errors import InputError


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("model: given", lambda m, weight: m),
        ("model: estimated, rate: 0.3", lambda m, weight: 0.3),
        (
            "model: estimated, rate: {fixed: {1-2: 0.5, 3+: 0.1}}",
            lambda m, weight: np.repeat([0.5, 0.1], [2, 6]),
        ),
        ("model: scaled, rate: 0.3", lambda m, weight: 0.3 * m / m.mean()),
        ("model: allometric, rate: 0.3, exponent: -0.25", lambda m, weight: 0.3 * weight**-0.25),
    ],
)
def test_models_of_m(keys, expected):
    case = Case("example", f"natural_mortality={{{keys}}}")
    table = expected(case.biology.natural_mortality, case.biology.stock_weight)
    assert_allclose(case.m, table * np.ones((40, 8)))


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_lagged_effects_on_m_and_catchability(lag):
    effect = f"effects.temperature={{lag: {lag}, coefficient: 0.1}}"
    keys = f"natural_mortality.{effect}", f"surveys.spring.{effect}"
    case = Case("mixed", *keys, "surveys.spring.catchability=0.002")
    values = case.layout.named(case.at)
    x = np.array([[values[f"covariates.temperature[{year - lag}]"]] for year in case.data.years])
    assert_allclose(case.m, case.biology.natural_mortality * np.exp(0.1 * x))
    fish = case.n * np.exp(-0.25 * case.z) * case.state.selectivity["spring"]
    assert_allclose(case.fitted("index.spring").predicted, (0.002 * np.exp(0.1 * x) * fish).sum(1))


def test_an_ar1_covariate_with_known_errors():
    keys = "mean: 8, deviations: {sd: 0.7, year_correlation: 0.4}"
    case = Case("mixed", f"covariates.temperature={{{keys}}}")
    x, observed = case.states("covariates.temperature")[:, 0], case.data.covariates["temperature"]
    covariance = 0.49 / 0.84 * 0.4 ** abs(np.subtract.outer(observed.years, observed.years))
    process = stats.multivariate_normal(cov=covariance).logpdf(x - 8)
    assert case.terms["covariates.temperature.deviations"] == pytest.approx(-process)
    errors = stats.norm.logpdf(observed.values, x, 0.2).sum()
    assert case.terms["covariate.temperature"] == pytest.approx(-errors)


def with_gap():
    """The data without the temperature of 2000, and without standard errors."""
    data = data_of("mixed")
    own = data.covariates["temperature"]
    values = np.where(own.years == 2000, np.nan, own.values)
    return replace(data, covariates={"temperature": replace(own, values=values, sd=None)})


def test_a_random_walk_covariate_with_a_gap_and_an_estimated_error():
    keys = "sd_column: null, sd: 0.3, deviations: {sd: 0.7, over_years: random_walk}"
    case = Case("mixed", f"covariates.temperature={{{keys}}}", data=with_gap())
    x, observed = case.states("covariates.temperature")[:, 0], case.data.covariates["temperature"]
    process = stats.norm.logpdf(np.diff(x), 0, 0.7).sum()
    assert case.terms["covariates.temperature.deviations"] == pytest.approx(-process)
    errors = np.nansum(stats.norm.logpdf(observed.values, x, 0.3))
    assert case.terms["covariate.temperature"] == pytest.approx(-errors)


def test_an_exact_covariate_acts_by_its_values_and_must_have_them_all():
    keys = (
        "covariates.temperature.latent=false",
        "natural_mortality.effects.temperature.coefficient=0.1",
    )
    case = Case("mixed", *keys)
    values = case.data.covariates["temperature"].values[1:, None]
    assert_allclose(case.m, case.biology.natural_mortality * np.exp(0.1 * values))
    assert not any("covariate" in name for name in [*case.terms, *case.layout.named(case.at)])
    with pytest.raises(InputError, match="needs a value for 2000"):
        Case("mixed", *keys, data=with_gap())


def test_deviations_by_age_alone_are_one_draw_for_all_years():
    keys = "over_years: constant, over_ages: ar1, sd: 0.3, age_correlation: 0.6"
    case = Case("example", f"natural_mortality.deviations={{{keys}}}")
    values = case.layout.named(case.at)
    x = np.array([values[f"natural_mortality.deviations[{age}]"] for age in case.data.ages])
    assert_allclose(case.m, case.biology.natural_mortality * np.exp(x))
    covariance = 0.09 * 0.6 ** abs(np.subtract.outer(case.data.ages, case.data.ages))
    density = stats.multivariate_normal(cov=covariance).logpdf(x)
    assert case.terms["natural_mortality.deviations"] == pytest.approx(-density)


def test_a_polynomial_effect_is_orthonormal_over_the_models_years():
    effect = "degree: 3, coefficient: {fixed: {1: 0.5, 2: -0.3, 3: 0.2}}"
    case = Case("mixed", f"natural_mortality.effects.temperature={{{effect}}}")
    values = case.layout.named(case.at)
    x = np.array([values[f"covariates.temperature[{year}]"] for year in case.data.years])
    q, r = np.linalg.qr(np.vander(x - x.mean(), 4, increasing=True))
    shift = (q * np.sign(r.diagonal()))[:, 1:] @ [0.5, -0.3, 0.2]
    assert_allclose(case.m, case.biology.natural_mortality * np.exp(shift)[:, None])


def test_a_random_walk_from_an_estimated_first_value():
    first = data_of("mixed").covariates["temperature"].years[0] - 2
    keys = f"first_value: 7, first_year: {first}, deviations: {{sd: 0.7, over_years: random_walk}}"
    case = Case("mixed", f"covariates.temperature={{{keys}}}")
    x = case.states("covariates.temperature")[:, 0]
    assert len(x) == len(case.data.covariates["temperature"].years) + 1
    process = stats.norm.logpdf(np.diff(x, prepend=7), 0, 0.7).sum()
    assert case.terms["covariates.temperature.deviations"] == pytest.approx(-process)
    errors = stats.norm.logpdf(case.data.covariates["temperature"].values, x[1:], 0.2).sum()
    assert case.terms["covariate.temperature"] == pytest.approx(-errors)


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("survival.deviations.over_years=constant", "can be constant"),
        ("covariates.temperature.first_value={}", "only a random walk"),
        ("covariates.temperature.first_year=2010", "first observed or acts in"),
    ],
)
def test_options_that_do_not_apply_are_refused(setting, cause):
    with pytest.raises(InputError, match=cause):
        Case("mixed", setting)
