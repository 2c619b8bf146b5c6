"""Weights, maturity and M as processes, against dense algebra and scipy's densities."""

from dataclasses import replace

import numpy as np
import pytest
from autograd import grad, hessian
from model.cases import Case, data_of, stock_of
from scipy import stats
from scipy.special import expit

import otolith
from otolith.engine import Laplace
from otolith.errors import InputError
from otolith.model.parameters.lattice import Lattice
from otolith.model.simulate import draw_data, draw_states

WEIGHT = "biology.stock_weight.model=process"
MATURITY = "biology.maturity.model=process"
MORTALITY = "biology.natural_mortality.model=process"
CATCH_WEIGHT = "fleet_defaults.catch_weight.model=process"


def laplacians(n_years, n_ages):
    found = np.zeros((3, n_years, n_ages, n_years, n_ages))
    for y, a in np.ndindex(n_years - 1, n_ages):
        for k, b in (0, a), (1, a + 1) if a < n_ages - 1 else (2, a):
            found[k, y, a, y, a] += 1
            found[k, y + 1, b, y + 1, b] += 1
            found[k, y, a, y + 1, b] = found[k, y + 1, b, y, a] = -1
    return found.reshape(3, n_years * n_ages, -1)


def precision(shape, weights):
    links = laplacians(*shape)[: len(weights)]
    return np.eye(links.shape[1]) + np.tensordot(weights, links, 1)


def value_of(case, name):
    values = case.layout.named(case.at)
    return np.array([x for key, x in values.items() if key.partition("[")[0] == name])


def covariance_of(case, key):
    """Of all the cells of a field."""
    links = np.exp([value_of(case, f"{key}.{link}_link")[0] for link in ("year", "cohort")])
    q = precision(case.states(key).shape, links)
    return np.linalg.inv(q) * np.exp(2 * value_of(case, f"{key}.sd"))


def noisy(config, gaps=True):
    """The data of a config, with tables that vary, and lack the fifth year."""
    data, rng = data_of(config), np.random.default_rng(1)
    (name, stock), shape = *data.stocks.items(), (len(data.years), len(data.ages))

    def shaken(table):
        drift = rng.normal(0, 0.03, shape).cumsum(axis=0) + rng.normal(0, 0.06, shape)
        drift[4] = np.nan if gaps else 0
        return table * np.exp(drift)

    odds, weight = shaken(stock.maturity / (1.02 - stock.maturity)), shaken(stock.stock_weight)
    stock = replace(
        stock,
        stock_weight=weight,
        spawning_weight=weight,
        maturity=odds / (1 + odds),
        natural_mortality=shaken(stock.natural_mortality),
    )
    return replace(data, stocks={name: stock})


@pytest.mark.parametrize("weights", [[3.0, 0.2], [400.0, 20.0, 1e-3]])
def test_the_field_has_the_normal_density_and_exact_derivatives(weights):
    lattice, q, logs = Lattice(9, 4, len(weights)), precision((9, 4), weights), np.log(weights)
    e = np.random.default_rng(0).normal(0, 0.1, (9, 4))
    expected = stats.multivariate_normal(cov=0.49 * np.linalg.inv(q)).logpdf(e.ravel())
    assert lattice.nll(e, np.log(0.7), logs) == pytest.approx(-expected, abs=1e-9)
    parts = np.linalg.inv(q) @ (laplacians(9, 4)[: len(weights)].T * weights).T
    slope = np.trace(parts, axis1=1, axis2=2)
    assert grad(lattice.log_det)(logs) == pytest.approx(slope, abs=1e-7)
    curvature = np.diag(slope) - np.einsum("iab,jba->ij", parts, parts)
    assert hessian(lattice.log_det)(logs) == pytest.approx(curvature, abs=1e-3)


def test_a_weight_process_adds_the_exact_likelihood_of_its_table():
    data, short = noisy("sam"), "data.years=2013-2024"
    data = replace(
        data,
        stocks={
            "stock": replace(
                data_of("sam").stocks["stock"], stock_weight=data.stocks["stock"].stock_weight
            )
        },
    )
    plain, case = (
        Case("sam", short),
        Case(
            "sam", short, WEIGHT, "biology.stock_weight.drop=[{years: 2015, ages: 2-3}]", data=data
        ),
    )
    assert any("SSB does not use this process" in notice.cause for notice in case.notices)
    logs = np.log(case.biology.stock_weight)
    logs[2, 1:3] = np.nan
    seen = np.flatnonzero(np.isfinite(logs))
    errors = (logs - value_of(case, "biology.stock_weight.mean")).ravel()[seen]
    noise = np.exp(2 * value_of(case, "biology.stock_weight.observation_sd")) * np.eye(len(seen))
    covariance = covariance_of(case, "biology.stock_weight")[np.ix_(seen, seen)] + noise
    with_it, without = (Laplace(c.model.problem()).solve(c.at.theta, c.at.u) for c in (case, plain))
    expected = -stats.multivariate_normal(cov=covariance).logpdf(errors)
    assert with_it.nll - without.nll == pytest.approx(expected, abs=1e-7)


@pytest.fixture(scope="module")
def case():
    return Case("sam", WEIGHT, MATURITY, MORTALITY, CATCH_WEIGHT, data=noisy("sam"))


def test_the_fields_replace_the_tables(case):
    keys = "biology.stock_weight", "biology.natural_mortality", "fleets.catch.catch_weight"
    weight, m, in_catch = (np.exp(case.states(key)[:-10]) for key in keys)
    mature = expit(case.states("biology.maturity")[:-10])
    assert case.m == pytest.approx(m)
    spawners = case.n * np.exp(-0.25 * (case.f + m))
    assert case.series["ssb"] == pytest.approx((spawners * mature * weight).sum(axis=1))
    assert case.series["catch"] == pytest.approx((case.f * case.mean_n * in_catch).sum(axis=1))


def test_maturity_is_beta(case):
    mature = expit(case.states("biology.maturity")[:-10])
    k = 1000 * expit(value_of(case, "biology.maturity.precision"))
    z = 0.5 + (1 - 1e-6) * (case.biology.maturity - 0.5)
    expected = -np.nansum(stats.beta(k * mature, k * (1 - mature)).logpdf(z))
    assert case.terms["biology.maturity"] == pytest.approx(expected)


def test_a_forecast_step_is_the_fields_own_conditional(case):
    table = case.model.stocks["stock"].tables.latent["stock_weight"]
    last, following = (np.arange(8) + 8 * row for row in (39, 40))
    covariance = covariance_of(case, "biology.stock_weight")
    slope = np.linalg.solve(covariance[np.ix_(last, last)], covariance[np.ix_(last, following)])
    left = covariance[np.ix_(following, following)] - covariance[np.ix_(following, last)] @ slope
    memory, root = table.transition(case.at)
    assert memory == pytest.approx(slope, abs=1e-10)
    assert root.T @ root == pytest.approx(left, abs=1e-10)


def test_simulated_fields_and_tables_have_the_models_distribution(case):
    rng = np.random.default_rng(3)
    at = draw_states(case.model, case.at, rng)
    table = case.model.stocks["stock"].tables.latent["stock_weight"]
    e = (table.states(at) - table.mean.raw(at)).ravel()
    w = np.linalg.solve(np.linalg.cholesky(covariance_of(case, "biology.stock_weight")), e)
    assert stats.kstest(w, "norm").pvalue > 0.01
    assert table.innovations(at).ravel() == pytest.approx(w)
    drawn = draw_data(case.model, at, rng).stocks["stock"]
    assert np.isnan(drawn.maturity[4]).all() and np.isfinite(drawn.maturity[5:]).all()
    np.testing.assert_equal(drawn.spawning_weight, drawn.stock_weight)
    sd = np.exp(value_of(case, "biology.stock_weight.observation_sd"))
    assert (
        stats.kstest(np.log(drawn.stock_weight / table(at))[5:].ravel() / sd, "norm").pvalue > 0.01
    )


def test_the_hessian_is_a_band(case):
    layout = Laplace(case.model.problem()).solve(case.at.theta, case.at.u).solved().layout
    assert layout.border == 0 and layout.bandwidth < 2 * 3 * 8  # two years of N, F and M


@pytest.mark.parametrize(
    ("settings", "varied", "words"),
    [
        ([MATURITY], False, "does not change over the years"),
        ([MORTALITY, "natural_mortality.model=estimated"], True, "a model of its own"),
        ([WEIGHT, "biology.stock_weight.year_link.random=true"], True, "cannot be a random"),
    ],
)
def test_what_cannot_be_a_process_is_refused(settings, varied, words):
    with pytest.raises(InputError, match=words):
        Case("sam", *settings, data=noisy("sam", gaps=False) if varied else None)


def test_gaps_need_a_process():
    with pytest.raises(InputError, match=r"biology\.maturity\.model: .* has gaps"):
        Case("sam", WEIGHT, MORTALITY, data=noisy("sam"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "other"), [("wham", MORTALITY), ("asap", MATURITY), ("a4a", MATURITY)]
)
def test_every_preset_fits_and_projects_with_processes(preset, other):
    stock = stock_of(preset, WEIGHT, other, data=noisy(preset, gaps=False))
    fit = otolith.fit(stock).required()
    (weights,) = stock.data.stocks.values()
    errors = np.log(weights.stock_weight / fit.model.stocks["stock"].biology(fit.at).stock_weight)
    assert 0.03 < errors.std() < 0.07  # The noise has an sd of 0.06.
    assert (np.array(otolith.project(fit)["scenarios"]["last_f"]["ssb"]["log_se"]) > 0).all()


def test_each_fleet_and_the_spawning_weight_can_have_a_field_of_their_own():
    case = Case("fleet-sum", CATCH_WEIGHT, "biology.spawning_weight.model=process")
    weights = {n: np.exp(case.states(f"fleets.{n}.catch_weight")[:-10]) for n in case.state.f}
    catch = sum(f * case.mean_n * weights[name] for name, f in case.state.f.items())
    assert case.series["catch"] == pytest.approx(catch.sum(axis=1))
    biology = case.state.stocks["stock"].year.biology
    assert biology.spawning_weight == pytest.approx(
        np.exp(case.states("biology.spawning_weight")[:-10])
    )
    assert biology.stock_weight == pytest.approx(case.biology.stock_weight)
