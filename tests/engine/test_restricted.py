"""REML and profile intervals, against the closed forms of a linear mixed model."""

from dataclasses import replace

import autograd.numpy as anp
import numpy as np
import pytest
from scipy import optimize, special

from otolith.engine import Boundaries, Laplace, Problem, delta, ops
from otolith.engine.objective import Objective
from otolith.engine.profile import interval_end, with_target
from otolith.engine.restricted import Restriction

Z = 1.959963984540054
FLOOR = np.log(1e-4)


def normal(x, log_sd):
    return anp.sum(0.5 * (x / anp.exp(log_sd)) ** 2 + log_sd + 0.5 * np.log(2 * np.pi))


def unbounded(problem, floors=None):
    far = np.full(len(problem.theta), np.inf)
    limits = None if floors is None else Boundaries(np.array(floors), far)
    return Objective(Laplace(problem), np.ones(len(far), bool), -far, far, limits)


def mixed_model(y, x, group):
    """y = x beta + u[group] + error. theta has the log sd of u, beta, and the error's log sd."""

    def terms(theta, u, inputs):
        residuals = inputs["y"] - anp.dot(x, theta[1:-1]) - u[group]
        return {"groups": normal(u, theta[0]), "data": normal(residuals, theta[-1])}

    n, size = group.max() + 1, x.shape[1] + 2
    problem = Problem(terms, np.zeros(size), np.zeros(n), {"y": y}, np.arange(n))
    return unbounded(problem, [FLOOR, *[-np.inf] * (size - 1)])


def reml(objective, integrated=None, uniform=False):
    problem = objective.laplace.problem
    size = len(problem.theta)
    mask = np.isin(np.arange(size), np.arange(1, size - 1) if integrated is None else integrated)
    restriction = Restriction(objective, mask, mask & uniform, np.full(size, np.nan))
    found = restriction.objective.minimum(*restriction.split(problem.theta, problem.u))
    assert found.converged
    return restriction.as_ordinary(found)


def balanced(sd, seed, groups=8, each=5):
    rng, group = np.random.default_rng(seed), np.repeat(np.arange(groups), each)
    y = 2 + rng.normal(0, sd, groups)[group] + rng.normal(size=len(group))
    table = y.reshape(groups, each)
    between, within = each * table.mean(axis=1).var(ddof=1), table.var(axis=1, ddof=1).mean()
    return y, np.ones((len(y), 1)), group, between, within


def closed_form(y, x, group, log_sds):
    """The restricted nll, the GLS estimate of beta, and its covariance."""
    between, within = np.exp(2 * np.asarray(log_sds))
    v = between * (group[:, None] == group) + within * np.eye(len(y))
    information = x.T @ np.linalg.solve(v, x)
    beta = np.linalg.solve(information, x.T @ np.linalg.solve(v, y))
    r = y - x @ beta
    logs = np.linalg.slogdet(v)[1] + np.linalg.slogdet(information)[1]
    nll = (logs + r @ np.linalg.solve(v, r) + (len(y) - len(beta)) * np.log(2 * np.pi)) / 2
    return nll, beta, np.linalg.inv(information)


def test_balanced_groups_give_the_estimates_of_the_analysis_of_variance():
    y, x, group, between, within = balanced(sd=1.0, seed=1)
    optimum = reml(mixed_model(y, x, group))
    variances = np.exp(2 * optimum.theta[[0, 2]])
    np.testing.assert_allclose(variances, [(between - within) / 5, within], rtol=1e-5)
    assert optimum.theta[1] == pytest.approx(y.mean())
    assert optimum.covariance[1, 1] == pytest.approx(between / len(y), rel=1e-5)
    # The within mean square is a chi-square with 32 degrees of freedom.
    assert optimum.covariance[2, 2] == pytest.approx(1 / (2 * 32), rel=1e-3)


def test_unbalanced_groups_with_covariates_match_the_matrix_formulas():
    rng, group = np.random.default_rng(2), np.repeat(np.arange(9), [1, 2, 2, 3, 4, 5, 6, 8, 9])
    x = np.c_[np.ones(40), rng.normal(size=40), rng.normal(size=9)[group]]
    y = x @ [1, -2, 0.5] + rng.normal(size=9)[group] + rng.normal(0, 0.6, 40)
    optimum = reml(mixed_model(y, x, group))
    best = optimize.minimize(lambda s: closed_form(y, x, group, s)[0], [0, 0], tol=1e-10)
    log_sds = optimum.theta[[0, -1]]
    nll, beta, given_variances = closed_form(y, x, group, log_sds)
    np.testing.assert_allclose(log_sds, best.x, atol=1e-5)
    assert optimum.nll == pytest.approx(nll, abs=1e-8)
    np.testing.assert_allclose(optimum.theta[1:-1], beta, atol=1e-8)
    slopes = optimize.approx_fprime(log_sds, lambda s: closed_form(y, x, group, s)[1], 1e-6)
    of_variances = optimum.covariance[np.ix_([0, -1], [0, -1])]
    moved = slopes @ of_variances @ slopes.T
    for own, times in ((optimum, 1), (optimum.for_prediction(), 2)):
        expected = given_variances + times * moved
        np.testing.assert_allclose(own.covariance[1:-1, 1:-1], expected, atol=times * 1e-6)


def test_a_variance_of_zero_is_pinned_and_has_a_profile_interval():
    y, x, group, between, within = balanced(sd=0.0, seed=3)
    assert between < within
    objective = mixed_model(y, x, group)
    optimum = reml(objective)
    assert optimum.pinned == {0: -1}
    assert np.exp(2 * optimum.theta[2]) == pytest.approx(y.var(ddof=1), rel=1e-5)

    def rise(log_sd):
        lowest = optimize.minimize_scalar(lambda s: closed_form(y, x, group, [log_sd, s])[0])
        return lowest.fun - optimum.nll - Z**2 / 2

    mask = np.array([False, True, False])
    restriction = Restriction(objective, mask, mask & False, np.full(3, np.nan))
    best = restriction.objective.minimum(*restriction.split(optimum.theta, optimum.u))
    end = interval_end(restriction.objective, best, 0, Z, 2.0, 10.0)
    assert end == pytest.approx(optimize.brentq(rise, -5, 2), abs=2e-3)
    assert interval_end(restriction.objective, best, 0, Z, 2.0, end - 0.5) is None


def test_a_share_whose_likelihood_is_best_at_one_has_the_rule_of_succession():
    def terms(theta, u, inputs):
        return {"successes": -8 * ops.log_expit(theta[0]), "other": normal(1.5, theta[1])}

    problem = Problem(terms, np.array([16.0, 0.0]), np.zeros(0), {}, np.zeros(0))
    optimum = reml(unbounded(problem), integrated=[0], uniform=True)
    assert special.expit(optimum.theta[0]) == pytest.approx(9 / 10)


def test_the_profile_of_a_parameter_plus_a_state_is_its_prediction_interval():
    y, x, group, *_ = balanced(sd=1.0, seed=1)
    objective = replace(mixed_model(y, x, group), free=np.array([False, True, False]))
    optimum = objective.minimum(np.zeros(3), np.zeros(8))
    total = delta(objective.laplace, optimum, lambda theta, u, _: theta[1:2] + u[:1])
    targeted = with_target(objective, lambda theta, u, _: theta[1] + u[0], 0.01 * total.se[0])
    best = targeted.minimum(np.r_[optimum.theta, total.value], optimum.u)
    ends = [interval_end(targeted, best, 3, Z, side * 0.3, side * 100) for side in (-1, 1)]
    np.testing.assert_allclose(ends, total.value + np.array([-Z, Z]) * total.se, atol=2e-3)


def test_the_profile_of_a_variance_is_that_of_the_chi_square_likelihood():
    y = np.random.default_rng(4).normal(size=6)
    problem = Problem(
        lambda theta, u, _: {"data": normal(y - theta[0], theta[1])}, np.zeros(2), y[:0], {}, y[:0]
    )
    targeted = with_target(unbounded(problem), lambda theta, u, _: anp.exp(2 * theta[1]), 1e-3)
    best = targeted.minimum(np.array([0.0, 0.0, 1.0]), y[:0])

    def rise(variance):
        return 3 * (np.log(variance / y.var()) + y.var() / variance - 1) - Z**2 / 2

    for side, far in ((-1, 0.01), (1, 100.0)):
        end = interval_end(targeted, best, 2, Z, side * y.var(), far)
        assert end == pytest.approx(optimize.brentq(rise, y.var(), far), rel=5e-3)
