"""The outer search: estimates, bounds, pinning and verdicts."""

from dataclasses import replace

import autograd.numpy as anp
import numpy as np
import pytest
from engine.engine_models import (
    autoregression,
    cohorts,
    differences,
    fit,
    grouped_data,
    limits,
    normal_nll,
    one_way,
    without_states,
)

from otolith.engine import Problem, curvature, ops, trust

pytestmark = pytest.mark.filterwarnings("error")

VARIANCES = limits(3, lower={1: -9.0, 2: -9.0})
CORRELATED = limits(3, {0: -7, 1: -9}, {0: 7}, [(((1, -1),), (0,))])


@pytest.mark.parametrize(
    "start", [(0.0, 0.0, 0.0), (-20.0, 4.0, -4.0), (2.0, -9.0, 0.0), (2, -7, 0)]
)
def test_estimates_are_those_of_the_analysis_of_variance(start):
    y = grouped_data(0.8)
    groups, each = y.shape
    within, means = y.var(axis=1, ddof=1).mean(), y.mean(axis=1).var()
    stages = set()
    _, optimum = fit(
        one_way(y, start), boundaries=VARIANCES, progress=lambda stage, *_: stages.add(stage)
    )
    assert optimum.converged
    assert (optimum.pinned, stages) == ({}, {"outer", "hessian"})
    expected = [y.mean(), np.log(means - within / each) / 2, np.log(within) / 2]
    np.testing.assert_allclose(optimum.theta, expected, atol=1e-6)
    variances = optimum.covariance.diagonal()[[0, 2]]
    np.testing.assert_allclose(variances, [means / groups, 0.5 / (y.size - groups)], rtol=1e-3)


def test_in_a_balanced_design_the_average_information_is_the_hessian():
    laplace, optimum = fit(replace(one_way(grouped_data(0.5)), log_sds=[1, 2]))
    at = laplace.expand(optimum.mode)
    np.testing.assert_allclose(at.approximate, optimum.hessian, atol=0.01)
    assert abs(at.curvature - optimum.hessian).max() > 10


def test_several_points_at_once_measure_the_same_hessian(compiled, monkeypatch):
    laplace, optimum = fit(cohorts())
    at, indices = laplace.expand(optimum.mode), np.arange(len(optimum.theta))
    directions = np.random.default_rng(0).normal(size=(len(indices), 43))
    together = curvature._log_det_curvature(laplace, at, indices, directions)
    assert laplace.several_points()
    monkeypatch.setattr(curvature, "_MANY", 44)
    singly = curvature._log_det_curvature(laplace, at, indices, directions)
    np.testing.assert_allclose(together, singly, atol=1e-5)


def test_the_hessian_matches_differences_of_the_gradient():
    laplace, optimum = fit(cohorts())
    expected = differences(lambda x: laplace.gradient(laplace.solve(x, optimum.u)), optimum.theta)
    assert optimum.max_gradient < 1e-6
    np.testing.assert_allclose(optimum.hessian, expected, rtol=1e-3, atol=1e-3)


def test_modes_are_loose_on_the_way_but_never_at_the_end():
    slack = []
    laplace, optimum = fit(cohorts(), give_up=lambda at, _: slack.append(at.mode.slack))
    assert 1e-7 < max(slack) < trust.LOOSEST
    assert optimum.converged
    assert abs(optimum.mode.solved().solve(optimum.mode.point.gradient)).max() < 1e-9
    # From beside the mode at the optimum, the first mode is loose and no step is needed.
    beside = replace(cohorts(), theta=optimum.theta, u=optimum.u + 1e-8)
    again = fit(beside, laplace, hessian=False, aim=1e-4)[1]
    assert again.converged and not again.mode.slack


def test_a_mode_that_stays_loose_is_no_optimum(monkeypatch):
    laplace, optimum = fit(cohorts())
    monkeypatch.setattr(trust.Descent, "tighten", lambda _: None)
    beside = replace(cohorts(), theta=optimum.theta, u=optimum.u + 1e-8)
    stopped = fit(beside, laplace, hessian=False, aim=1e-4)[1]
    assert stopped.max_gradient < 1e-4 and not stopped.converged


def test_a_quick_warm_refit_finds_the_same_optimum_in_fewer_steps():
    problem = cohorts()
    laplace, first = fit(problem)
    index = problem.inputs["index"]
    laplace = laplace.with_inputs(
        {"index": index + np.random.default_rng(9).normal(0, 0.03, index.shape)}
    )
    warm = replace(problem, theta=first.theta, u=first.u)
    _, plain = fit(warm, laplace, hessian=False)
    _, quick = fit(warm, laplace, correction=first.correction, hessian=False)
    assert quick.converged
    assert quick.covariance is None
    assert quick.iterations < plain.iterations
    np.testing.assert_allclose(quick.theta, fit(problem, laplace)[1].theta, atol=1e-5)


def test_a_warm_start_does_not_vouch_for_a_parameter_that_lost_its_data():
    problem = one_way(grouped_data(0.8), (0.0, 0.0, 0.0, 0.0))
    _, optimum = fit(problem, correction=30 * np.eye(4), hessian=False)
    assert (optimum.stage, optimum.flat) == ("hessian", (3,))


@pytest.mark.parametrize(
    "options", [{}, {"hessian": False, "aim": 1e-4, "correction": 500 * np.eye(2)}]
)
@pytest.mark.parametrize("shares", [[0.3, 0.7], [0.9, 0.5], [0.2, 0.2], [0.5, 0.50001]])
@pytest.mark.parametrize("n", [60, 2000])
def test_a_curved_ridge_is_no_optimum_from_any_start(n, shares, options):
    """Only the sum of two variances is known. The exact curvature alone is not flat there."""
    y = np.random.default_rng(2).normal(size=n)

    def terms(theta, u, inputs):
        z = anp.concatenate([u * anp.exp(-theta[0]), (y - u) * anp.exp(-theta[1])])
        return {"all": anp.sum(z**2) / 2 + len(y) * anp.sum(theta)}

    theta = np.log(np.mean(y**2) * np.array(shares)) / 2
    _, optimum = fit(Problem(terms, theta, np.zeros(n), {}, np.arange(n), [0, 1]), **options)
    assert (optimum.stage, optimum.flat) == ("hessian", (0, 1))


def test_a_slope_that_fades_without_end_is_no_optimum_however_early_the_search_may_stop():
    problem = without_states(lambda x: anp.exp(-x[0]) + x[1] ** 2, [0.0, 1.0])
    _, optimum = fit(problem, hessian=False, aim=1e-4)
    assert (optimum.stage, optimum.flat) == ("hessian", (0,))


def rosenbrock(x):
    return anp.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)


def test_without_random_effects():
    _, optimum = fit(without_states(rosenbrock, [-1.2, 1.0]))
    np.testing.assert_allclose(optimum.theta, 1.0, atol=1e-5)
    np.testing.assert_allclose(optimum.hessian, [[802, -400], [-400, 200]], rtol=1e-3)


def test_hard_bounds_and_held_parameters():
    problem = without_states(lambda x: rosenbrock(x[:2]) + x[2] ** 2, [3.0, 1.0, 4.0])
    _, optimum = fit(problem, upper=np.array([0.5, np.inf, 1.0]), free=np.array([1, 1, 0], bool))
    assert optimum.converged
    assert (optimum.at_bound, optimum.estimated.tolist()) == ({0: 1}, [False, True, False])
    np.testing.assert_allclose(optimum.theta, [0.5, 0.25, 4.0], atol=1e-7)
    np.testing.assert_allclose(optimum.covariance, np.diag([0, 1 / 200, 0]))


def test_nothing_free_still_solves_the_states():
    _, optimum = fit(one_way(grouped_data(0.8)), free=np.zeros(3, bool))
    assert optimum.converged
    assert not optimum.covariance.any()


def test_a_saddle_is_left():
    _, optimum = fit(without_states(lambda x: x[0] ** 2 + (x[1] ** 2 - 1) ** 2, [1.0, 0.0]))
    assert optimum.converged
    assert abs(optimum.theta[1]) == pytest.approx(1.0)


def test_steps_into_nan_are_survived_and_a_start_there_is_reported():
    def nll(x):
        return anp.sum(30 * x - anp.log(x))

    assert fit(without_states(nll, [0.6]))[1].theta == pytest.approx(1 / 30)
    assert fit(without_states(nll, [-1.0]))[1].stage == "start"


def test_a_likelihood_without_a_maximum_does_not_converge():
    _, optimum = fit(without_states(lambda x: x[0] ** 2 - x[1], [1.0, 0.0]))
    assert (optimum.stage, optimum.flat) == ("outer", (1,))


def test_undetermined_states_stop_the_fit():
    problem = one_way(grouped_data(0.8))
    terms = lambda theta, u, inputs: problem.terms(theta, u[:-1], inputs)  # noqa: E731
    _, optimum = fit(replace(problem, terms=terms, u=np.zeros(31), time=np.arange(31)))
    assert (optimum.stage, optimum.mode.flat) == ("inner", (30,))


@pytest.mark.parametrize("boundaries", [None, VARIANCES])
def test_two_variances_known_only_by_their_sum_are_named(boundaries):
    problem = one_way(grouped_data(0.8, each=1), (0.0, 0.3, -0.2))
    _, optimum = fit(problem, boundaries=boundaries)
    assert (optimum.stage, optimum.flat, optimum.covariance) == ("hessian", (1, 2), None)


def test_a_parameter_that_does_nothing_is_flat_not_pinned():
    _, optimum = fit(without_states(lambda x: x[0] ** 2, [1, 0]), boundaries=limits(2, {1: -9}))
    assert (optimum.stage, optimum.flat, optimum.pinned) == ("hessian", (1,), {})


def test_a_pinned_variance_gives_the_model_without_that_effect():
    y = grouped_data(0.0)
    _, optimum = fit(one_way(y), boundaries=VARIANCES)
    assert optimum.converged
    assert optimum.pinned == {1: -1}
    assert optimum.nll == pytest.approx(normal_nll(y - y.mean(), np.log(y.std())), abs=1e-5)
    variances = optimum.covariance.diagonal()
    np.testing.assert_allclose(variances, [y.var() / y.size, 0, 0.5 / y.size], rtol=1e-3)
    _, strict = fit(one_way(y))
    assert (strict.converged, strict.pinned, strict.flat) == (False, {}, (1,))


def test_a_hard_bound_comes_before_a_natural_limit():
    lower = np.array([-np.inf, -2.0, -np.inf])
    _, optimum = fit(one_way(grouped_data(0.0)), boundaries=VARIANCES, lower=lower)
    assert (optimum.converged, optimum.pinned, optimum.at_bound) == (True, {}, {1: -1})


def test_pinning_nonlinear_states_gives_the_deterministic_model():
    boundaries = limits(5, lower=dict.fromkeys(range(1, 5), -9.0))
    _, pinned = fit(cohorts(survival_sd=0.0, seed=1), boundaries=boundaries)
    _, plain = fit(cohorts(survival_sd=0.0, seed=1, process_error=False))
    assert pinned.converged
    assert pinned.pinned == {4: -1}
    assert pinned.nll == pytest.approx(plain.nll, abs=1e-4)
    np.testing.assert_allclose(pinned.theta[:4], plain.theta, atol=1e-4)
    np.testing.assert_allclose(pinned.covariance[:4, :4], plain.covariance, rtol=2e-3, atol=1e-6)
    assert fit(cohorts(survival_sd=0.2, seed=1), boundaries=boundaries)[1].pinned == {}


def test_a_correlation_is_held_once_its_variance_is_pinned():
    y = np.random.default_rng(0).normal(0, 0.5, 60)  # less scatter than the known noise alone
    _, optimum = fit(autoregression(y), boundaries=CORRELATED, free=np.array([1, 1, 0], bool))
    assert (optimum.converged, optimum.pinned, optimum.orphans) == (True, {1: -1}, (0,))
    assert optimum.nll == pytest.approx(normal_nll(y, 0.0), abs=1e-5)


def test_a_variance_is_released_if_another_correlation_gives_it_a_use():
    y = 0.8 * np.sin(np.arange(60) / 6)  # too little scatter for white noise, but smooth
    free = np.array([1, 1, 0], bool)
    _, optimum = fit(autoregression(y, (0.0, -9.0, 0.0)), boundaries=CORRELATED, free=free)
    _, interior = fit(autoregression(y, (2.0, -0.5, 0.0)), free=free)
    assert (optimum.converged, optimum.pinned) == (True, {})
    assert optimum.nll == pytest.approx(interior.nll, abs=1e-8)


def test_proportions_are_pinned_at_either_end_and_only_there():
    successes = np.array([0.0, 1.0, 999.0, 1000.0])

    def terms(theta, u, inputs):
        log_likelihood = successes * ops.log_expit(theta) + (1000 - successes) * ops.log_expit(
            -theta
        )
        return {"binomial": -anp.sum(log_likelihood)}

    problem = Problem(terms, np.zeros(4), np.zeros(0), {}, np.zeros(0))
    ends = limits(4, dict.fromkeys(range(4), -12), dict.fromkeys(range(4), 12))
    _, optimum = fit(problem, boundaries=ends)
    assert (optimum.converged, optimum.pinned) == (True, {0: -1, 3: 1})
    np.testing.assert_allclose(ops.expit(optimum.theta[1:3]), [0.001, 0.999], rtol=1e-5)
