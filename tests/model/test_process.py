"""The family of process error and the correlations at age, against dense normal densities."""

import numpy as np
import pytest
from model.cases import Case
from numpy.testing import assert_allclose
from scipy import integrate, stats

from otolith.engine import Laplace
from otolith.model.parameters.correlation import (
    Chain,
    Compound,
    Unstructured,
    standard_draws,
    standard_nll,
)

N_YEARS, SD, RHO, R = 4, np.array([0.1, 0.3, 0.2]), 0.6, 0.45
FORMS = [(y, a) for y in ("iid", "random_walk", "ar1") for a in ("iid", "ar1", "compound")]


def ar1(size, rho):
    return rho ** abs(np.subtract.outer(np.arange(size), np.arange(size)))


def covariance(over_years, over_ages):
    """Of the table, row by row. A random walk is zero in its first row, which is left out."""
    steps = np.arange(1, N_YEARS)
    years = {
        "iid": np.eye(N_YEARS),
        "random_walk": np.minimum.outer(steps, steps),
        "ar1": ar1(N_YEARS, RHO) / (1 - RHO**2),
    }
    ages = {"iid": np.eye(3), "ar1": ar1(3, R), "compound": R + (1 - R) * np.eye(3)}
    return np.kron(years[over_years], ages[over_ages] * np.outer(SD, SD))


def with_m_deviations(over_years, over_ages):
    key = "natural_mortality.deviations"
    return Case(
        "example",
        "data.years=2021-2024",
        f"{key}={{over_years: {over_years}, over_ages: {over_ages}, groups: [1-2, 4+]}}",
        f"{key}={{sd: {{fixed: {{1: 0.1, 3: 0.3, 4: 0.2}}}}}}",
        f"{key}={{year_correlation: {RHO}, age_correlation: {R}}}",
    )


@pytest.mark.parametrize(("over_years", "over_ages"), FORMS)
def test_density_and_draws_are_multivariate_normal(over_years, over_ages):
    case, expected = with_m_deviations(over_years, over_ages), covariance(over_years, over_ages)
    first = int(over_years == "random_walk")
    shifts = np.log(case.m / case.biology.natural_mortality)
    table = shifts[:, [0, 2, 3]]
    assert_allclose(shifts, table[:, [0, 0, 1, 2, 2, 2, 2, 2]], atol=1e-12)
    assert not table[:first].any()
    density = stats.multivariate_normal(cov=expected).logpdf(table[first:].ravel())
    assert case.terms["natural_mortality.deviations"] == pytest.approx(-density)

    process, rng = case.model.stocks["stock"].mortality.deviations.process, np.random.default_rng(1)
    draws = np.array([process.draw(case.at, rng, table)[first:].ravel() for _ in range(1000)])
    white = np.linalg.solve(np.linalg.cholesky(expected), draws.T)
    assert_allclose(white @ white.T / len(draws), np.eye(len(white)), atol=0.18)  # 4 se


def test_penalised_deviations_have_the_same_density_as_fixed_effects():
    random = Case("example", "recruitment.deviations.sd=0.4")
    penalised = Case("example", "recruitment.deviations={sd: 0.4, penalised: true}")
    assert penalised.terms == pytest.approx(random.terms)
    assert penalised.layout.theta.size - random.layout.theta.size == 39


@pytest.mark.parametrize("share", [0.01, 0.3])
def test_heavy_tails_are_a_mixture_with_t3(share):
    def density(w):
        return np.exp(-standard_nll(w, share))

    def cdf(w):
        return (1 - share) * stats.norm.cdf(w) + share * stats.t.cdf(w, 3)

    for end in (-6, -1, 2.5, np.inf):
        assert integrate.quad(density, -np.inf, end)[0] == pytest.approx(cdf(end))
    draws = standard_draws(np.random.default_rng(1), (100_000,), share)
    assert stats.kstest(draws, cdf).pvalue > 0.01
    assert stats.binomtest(int((draws < -4).sum()), len(draws), cdf(-4)).pvalue > 0.01


def test_a_process_has_heavy_tails_in_each_step():
    case = Case("example", "recruitment.deviations={sd: 0.1, heavy_tails: 0.2}")
    steps = np.diff(np.log(case.n[:, 0]))
    density = 0.8 * stats.norm.pdf(steps, scale=0.1) + 0.2 * stats.t.pdf(steps, 3, scale=0.1)
    assert case.terms["recruitment.deviations"] == pytest.approx(-np.log(density).sum())


def structures(size):
    rng = np.random.default_rng(size)
    steps, below = rng.uniform(0.1, 0.9, size - 1), rng.normal(size=size * (size - 1) // 2)
    position = np.r_[0, np.cumsum(np.log(steps))]
    yield Chain(size, steps), np.exp(-abs(np.subtract.outer(position, position)))
    for rho in (0.7, -0.8 / (size - 1)):
        yield Compound(size, rho), np.where(np.eye(size), 1, rho)
    factor = np.eye(size)
    factor[np.tril_indices(size, -1)] = below
    product = factor @ factor.T
    yield Unstructured(size, below), product / np.sqrt(np.outer(*[np.diag(product)] * 2))


@pytest.mark.parametrize("size", [2, 3, 4, 5, 9])
def test_whitening_inverts_the_cholesky_factor(size):
    z = np.random.default_rng(0).normal(size=(3, size))
    for structure, matrix in structures(size):
        factor, (w, log_sd) = np.linalg.cholesky(matrix), structure.whiten(z)
        assert_allclose(structure.matrix(), matrix, atol=1e-12)
        assert_allclose(w @ factor.T, z, atol=1e-9)
        assert_allclose(log_sd, np.log(np.diag(factor)), atol=1e-9)
        assert_allclose(structure.colour(w), z, atol=1e-9)


def test_missing_cells_leave_the_marginal_density_of_correlated_ages():
    case = Case(
        "a4a",
        "surveys.spring.at_age={correlation: ar, distance: 0.8, sd: 0.3}",
        "surveys.spring.edits=[{years: 2000-2005, ages: [1, 3-4], drop: true}]",
    )
    fitted, expected = case.fitted("index.spring"), 0.0
    for row in np.log(fitted.observed / fitted.predicted):
        seen = np.isfinite(row)
        marginal = 0.09 * ar1(6, 0.5**0.8)[np.ix_(seen, seen)]
        expected -= stats.multivariate_normal(cov=marginal).logpdf(row[seen])
    assert case.layout.u.size == 18
    others = sum(case.terms.values()) - case.terms["index.spring"]
    nll = Laplace(case.model.problem()).solve(case.at.theta, case.at.u).nll
    assert nll - others == pytest.approx(expected)
