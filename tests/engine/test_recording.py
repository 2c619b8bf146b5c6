"""Every tape against plain autograd, at a point other than the one recorded."""

import autograd
import autograd.numpy as anp
import numpy as np
import pytest
from engine.engine_models import cohorts, differences
from scipy import special

from otolith.engine import Laplace, Problem, RecordingError, ops
from otolith.engine.compiled.circuit import CircuitWorkspace
from otolith.engine.compiled.program import Program
from otolith.engine.graph import Tier
from otolith.engine.replay import Frame, Tape

MASK = np.array([[True, False, True], [False, False, True]])
MATRIX = np.array([[1.0, 0.0], [0.5, -2.0], [0.0, 0.0]])
PLUS_GROUP = np.array([[0, 2.0, 0], [1, 0, 0], [0, 0, 1], [0, 0, 0.5]])

# x is 2 x 3 and t has 3 elements; all are positive.
EXPRESSIONS = {
    "arithmetic": lambda x, t: (x - t) * (2 - x) / (t + x[0]) + -x / 3 + 1 / x,
    "cancelling": lambda x, t: x * t - t * x + x * x - (x - x) + 0 * anp.exp(x),
    "powers": lambda x, t: x**3 + (x * t) ** -2 + x**1.7 + x ** np.array([0, 1, 2.5]) + x**-0.5,
    "logs": lambda x, t: anp.exp(x * t) + anp.log(x) * anp.log1p(t * x) + anp.expm1(-x),
    "log of products": lambda x, t: anp.log(3 * anp.exp(t) * (x + t) / (anp.exp(-x * t) * x)) * x,
    "log of negatives": lambda x, t: anp.log(-anp.exp(x) * anp.expm1(-t) * MATRIX[1, 0]) * x,
    "log of a part": lambda x, t: anp.log((anp.exp(x * t) * (MASK * x))[[1, 0, 0], [2, 2, 2]]) * t,
    "log with a plus group": lambda x, t: (
        x * anp.log(anp.concatenate([anp.exp(x * t), x[:, :1] * anp.exp(t[0])], 1) @ PLUS_GROUP)
    ),
    "log with a filler": lambda x, t: x * anp.log(anp.exp(x * t) * MASK + 1.0 * ~MASK),
    "roots": lambda x, t: anp.sqrt(x + t) * anp.square(x) + anp.tanh(x - t),
    "logaddexp": lambda x, t: anp.logaddexp(x, t) + anp.logaddexp(0.0, x[0]) + anp.logaddexp(x, x),
    "sums": lambda x, t: anp.sum(x * t, axis=0) * x.sum(1, keepdims=True) * anp.sum(x),
    "means": lambda x, t: anp.mean(x[None] * t[:, None, None], axis=(0, -1)) * x.mean(),
    "shapes": lambda x, t: x.T.reshape(2, 3) * anp.transpose(x[None], (2, 0, 1)).ravel()[:3] * t,
    "indexing": lambda x, t: x[[0, 0, 1], [2, 2, 0]] * x[1, ::-1] * t[[1, 1, 0]] * x[MASK],
    "empty": lambda x, t: anp.sum(anp.exp(x[:0] * t)) + anp.concatenate([x[0, :0], t * x[1]]),
    "joining": lambda x, t: anp.concatenate([x, np.ones((1, 3)), anp.stack([t, x[0] * t])]),
    "array": lambda x, t: anp.array([x[0, 0] * t[1], 2.0, x[1, 1]]),
    "where": lambda x, t: anp.where(MASK, x * t, x[::-1]) + anp.where(MASK, 1.0, x),
    "constant mask": lambda x, t: anp.exp(x * t) * MASK + (MASK * x) * x[::-1],
    "constant matrix": lambda x, t: (x * t) @ MATRIX + anp.dot(MATRIX.T, x[0]),
    "variable matrix": lambda x, t: (x @ x.T) @ (x @ t) + anp.dot(t, x[0]) + (t @ x.T),
    "expit": lambda x, t: ops.expit(x - t) * ops.log_expit(x * t),
    "gammaln": lambda x, t: ops.gammaln(x * t) + ops.gammaln(20 * x),
    "logsumexp": lambda x, t: ops.logsumexp(x * t, 1) * ops.logsumexp(x),
    "extremes": lambda x, t: ops.maximum(x, t) * ops.minimum(x[::-1], 1.0),
    "frozen": lambda x, t: x * t * ops.frozen(lambda a, b: np.sign(a - b), x, t),
    "theta only": lambda x, t: t * t,
}


def problem_of(expression):
    def terms(theta, u, inputs):
        value = expression(u.reshape(2, 3) * inputs["scale"], theta)
        return {"value": anp.sum(anp.log1p(value**2)), "linear": anp.sum(u), "constant": 2.5}

    return Problem(terms, np.ones(3), np.full(6, 0.7), {"scale": np.zeros(3)}, np.arange(6))


@pytest.mark.parametrize("lanes", [1, 8])
@pytest.mark.parametrize("name", EXPRESSIONS)
def test_circuits_give_the_tapes_values_up_to_each_period(name, lanes, compiled):
    rng, laplace = np.random.default_rng(3), Laplace(problem_of(EXPRESSIONS[name]))
    recording = laplace.recording
    outputs = (*recording.slope.outputs, *recording.hessian.outputs)
    periods = {step: rng.integers(0, 3, step.size) for step in outputs}
    workspace = CircuitWorkspace(Program(Tier.STATES, lanes), periods, {})
    for workspace.period in range(3):
        roots = recording.inputs["scale"], recording.theta, recording.u
        points = [rng.uniform(0.4, 1.6, (lanes, root.size)) for root in roots]
        found = workspace.run(
            outputs, [{r: x.squeeze()} for r, x in zip(roots, points, strict=True)]
        )
        for lane, (scale, theta, u) in enumerate(zip(*points, strict=True)):
            expected = (
                laplace.with_inputs({"scale": scale}).point(theta, u).frame.run(Tape(outputs))
            )
            for step, actual, wanted in zip(outputs, found, expected, strict=True):
                due = periods[step] <= workspace.period
                np.testing.assert_allclose(
                    np.atleast_2d(actual)[lane, due], wanted[due], 1e-10, 1e-11
                )


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_tapes_match_autograd_at_a_second_point(name, either_path):
    check_against_autograd(name)


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_so_they_do_with_the_devices_for_large_models(name, monkeypatch):
    limits = {"_LONG_ROW": 1, "_SMALL": 0, "_MOST_INTERMEDIATES": 2, "_FEW_SUMS": 0}
    for constant, value in limits.items():
        monkeypatch.setattr(f"otolith.engine.derive.{constant}", value)
    monkeypatch.setattr("otolith.engine.compiled.instructions._LONG_RUN", 0)
    check_against_autograd(name)


def check_against_autograd(name):
    rng = np.random.default_rng(3)
    problem = problem_of(EXPRESSIONS[name])
    x, scale = rng.uniform(0.4, 1.6, 9), rng.uniform(0.8, 1.2, 3)
    laplace = Laplace(problem).with_inputs({"scale": scale})
    recording, point = laplace.recording, laplace.point(x[:3], x[3:])
    layout = recording.layout

    def joint(x):
        # The quartic keeps autograd from warning that a derivative is constant.
        return sum(problem.terms(x[:3], x[3:], {"scale": scale}).values()) + 0 * anp.sum(x**4)

    def close(actual, expected):
        np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-10)

    slope, hessian = autograd.grad(joint)(x), autograd.hessian(joint)(x)
    close(point.joint, joint(x))
    close(sum(laplace.components(x[:3], x[3:]).values()), joint(x))
    close(point.gradient, slope[3:])
    triangle = np.zeros((6, 6))
    triangle[layout.rows, layout.cols] = point.hessian()
    close(triangle, np.tril(hessian[3:, 3:]))
    value, gradient = laplace.joint_gradient(x[:3], x[3:])
    close(value, joint(x))
    close(gradient, slope)
    score, own, cross = point.frame.run(recording.mixed)
    close(score, slope[:3])
    close(recording.by_theta[0].dense(own), hessian[:3, :3])
    close(recording.by_theta[1].dense(cross), hessian[3:, :3])

    v, w, multipliers = rng.normal(size=(3, 6))
    weights = (np.tril(np.outer(v, w)) + np.tril(np.outer(w, v), -1))[layout.rows, layout.cols]
    seeds = Frame({recording.weights: weights, recording.multipliers: multipliers}, point.frame)
    along_v = autograd.grad(lambda x: autograd.grad(joint)(x)[3:] @ v)
    third = autograd.grad(lambda x: along_v(x)[3:] @ w)(x) + multipliers @ hessian[3:]
    close(np.concatenate(seeds.run(recording.pullback(recording.theta, recording.u))), third)


@pytest.mark.parametrize(
    "expression",
    [
        lambda x, t: x * (x > 1),
        lambda x, t: x if t[0] else -x,
        lambda x, t: x if t[0] == 1 else -x,
        lambda x, t: anp.where(x, x, t),
        lambda x, t: anp.maximum(x, t),
        lambda x, t: abs(x),
        lambda x, t: anp.max(x),
        lambda x, t: anp.sign(x),
        lambda x, t: x**t,
        lambda x, t: x[None] @ t,
        lambda x, t: anp.sum(x, where=MASK),
    ],
)
def test_what_cannot_be_replayed_is_refused(expression):
    with pytest.raises(RecordingError):
        Laplace(problem_of(expression))
    assert autograd.grad(lambda x: x if x else -x)(2.0) == 1.0  # plain autograd is as it was


def test_a_term_must_be_a_scalar():
    problem = Problem(lambda t, u, i: {"rows": u * u}, np.ones(1), np.ones(2), {}, np.arange(2))
    with pytest.raises(RecordingError, match="rows"):
        Laplace(problem)


def test_zeros_of_constants_are_structural_and_those_of_inputs_are_not():
    def entries(weigh):
        def terms(theta, u, inputs):
            return {"all": anp.sum(weigh(inputs) * anp.exp(anp.tanh(u[:, None] * u)))}

        problem = Problem(terms, np.ones(1), np.ones(5), {"mask": np.eye(5)}, np.arange(5))
        return len(Laplace(problem).recording.layout.rows)

    assert entries(lambda inputs: np.eye(5)) == 5
    assert entries(lambda inputs: inputs["mask"]) == 15


def test_a_log_undoes_the_exponentials_of_a_product_but_not_one_that_stands_for_zero():
    def joint(start, later):
        def terms(theta, u, _):
            return {"log": anp.sum(anp.log(2 * anp.exp(theta) * anp.exp(-u)))}

        laplace = Laplace(Problem(terms, np.array([start]), np.zeros(1), {}, np.zeros(1)))
        return laplace.components(np.array([later]), np.ones(1))["log"]

    assert joint(0.0, 900.0) == pytest.approx(899 + np.log(2))
    assert joint(-800.0, -800.0) == -np.inf


def test_the_layout_follows_the_pattern():
    short, long = (Laplace(cohorts(years)).recording.layout for years in (20, 200))
    assert (short.border, long.border, long.bandwidth) == (0, 0, short.bandwidth)
    assert len(long.rows) < 11 * len(short.rows)
    assert Laplace(cohorts(8, process_error=False)).recording.layout.banded == 0


@pytest.mark.parametrize("order", range(5))
def test_polygamma(order):
    for x in (np.geomspace(1e-6, 1e9, count) for count in (20, 400)):
        np.testing.assert_allclose(ops.polygamma(x, order), special.polygamma(order, x), rtol=1e-13)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (ops.expit, special.expit),
        (ops.log_expit, special.log_expit),
        (ops.gammaln, special.gammaln),
        (ops.reciprocal, np.reciprocal),
        (lambda x: ops.logsumexp(900 * x), lambda x: special.logsumexp(900 * x)),
        (lambda x: ops.minimum(x, x[::-1] + 1), lambda x: np.minimum(x, x[::-1] + 1)),
    ],
)
def test_ops_and_their_derivatives(ours, theirs):
    x = np.array([0.3, 1.1, 4.0, 12.0])
    np.testing.assert_allclose(ours(x), theirs(x))
    expected = differences(lambda x: np.sum(theirs(x)), x)
    slope = autograd.grad(lambda x: anp.sum(ours(x)))(x)
    np.testing.assert_allclose(slope, expected, rtol=1e-6, atol=1e-9)
