"""Lags, limits, errors, failures and the kinds of rule."""

import numpy as np
import pytest
from mse.plans import CURVE, EXACT, run, table
from numpy.testing import assert_allclose, assert_array_equal

from otolith.mse import performance, refitting


def test_a_function_and_a_grid_meet_the_same_futures(tmp_path):
    def by_hand(outlook):
        ssb = outlook.ssb
        for _ in range(10):  # Some fish are caught before they spawn.
            fbar = 0.25 * np.minimum(1, ssb / 300000)
            ssb = outlook.ssb_at(fbar)
        return outlook.catch_at(fbar)

    grid = {
        "rule": {"trigger": 300000},
        "grid": {"fbar": {"first": 0.15, "last": 0.25, "step": 0.1}},
    }
    shortcut = {"method": "shortcut", "error": {"sd": 0.2}}
    found = run(tmp_path, {"own": by_hand}, assessment=shortcut, rules={"g": grid}, replicates=5)
    assert list(found["rules"]) == ["g fbar=0.15", "g fbar=0.25", "own"]
    lower, higher, own = (table(tmp_path, "catch", rule=name) for name in found["rules"])
    assert_allclose(own, higher, rtol=1e-8)
    assert_array_equal(lower[:, 0], higher[:, 0])
    assert (lower[:, 1] < higher[:, 1]).all()
    assert len(set(own[:, 1])) == 5


@pytest.mark.slow
def test_a_shortcut_without_error_forecasts_a_stock_without_noise(tmp_path):
    """Only the recruits of the forecast are wrong, and they are barely fished."""
    rules = {"f": {"fbar": 0.2}}
    keys = {"operating": {"exact": EXACT}, "rules": rules, "years": 5}
    assessment = {"method": "shortcut", "intermediate": "tac"}
    right = run(tmp_path, assessment=assessment, **keys)["results"][0]
    assert right["forecast_error"]["median"] == pytest.approx(1, abs=0.01)
    assert_allclose(table(tmp_path, "fbar")[:, 1:], 0.2, rtol=0.03)
    wrong = run(tmp_path, assessment=assessment | {"error": {"median": 1.3}}, **keys)["results"][0]
    assert wrong["assessment_error"]["median"] == pytest.approx(1.3)
    assert (table(tmp_path, "fbar")[:, 1:] > 0.25).all()


def test_limits_hold_between_the_advised_catches(tmp_path):
    rule = {"rule": {"fbar": 0.1, "trigger": 1, "catch_change": [-5, 10], "previous_catch": 25000}}
    management = {"error": {"sd": 0.2, "median": 1.1}, "until_advice": {"catch": 30000}}
    truth = {"baseline": CURVE | {"unreported_catch": 0.5}}
    run(tmp_path, rules={"r": rule}, management=management, operating=truth, replicates=60, years=8)
    advised, taken = table(tmp_path, "advised_catch")[:, 1:], table(tmp_path, "catch")
    assert_allclose(taken[:, 0], 30000)
    assert_allclose(advised[:, 0].max(), 27500)
    changes = advised[:, 1:] / advised[:, :-1]
    assert (changes.min(), changes.max()) == pytest.approx((0.95, 1.1))
    errors = np.log(taken[:, 1:] / advised)
    assert errors.mean() == pytest.approx(np.log(1.1 * 1.5), abs=0.03)
    assert errors.std() == pytest.approx(0.2, abs=0.02)


def test_advice_stands_until_the_next_assessment_and_f_has_a_cap(tmp_path):
    rules = {"f": {"fbar": 0.2}, "all": {"catch": 1e7}}
    management = {"interval": 3, "intermediate_years": 2, "max_fbar": 1.5}
    found = run(tmp_path, rules=rules, management=management, years=5)
    assert found["first_advice_year"] == found["years"][2]
    advised = table(tmp_path, "advised_catch", rule="f")[0, 2:]
    assert advised[0] == advised[1] == advised[2] != advised[3] == advised[4]
    assert_allclose(table(tmp_path, "fbar", rule="all")[:, 2], 1.5)
    assert [result["years_at_max_fbar"] for result in found["results"]] == [0, 10]


@pytest.mark.parametrize(("policy", "kept"), [("previous_advice", 1), ("no_catch", 0)])
def test_a_failed_assessment_is_counted_and_follows_the_policy(policy, kept, tmp_path, monkeypatch):
    outcomes = iter([True, True, False, True])
    monkeypatch.setattr(refitting.Cycles, "__getitem__", refitting.Cycles.unrecorded)
    monkeypatch.setattr(
        refitting.Cycle, "assess", lambda _, __, start: start if next(outcomes) else None
    )
    found = run(tmp_path, assessment={"method": "full", "on_failure": policy}, years=2)
    assert (found["assessments"], found["failed_assessments"]) == (4, 1)
    failed, converged = table(tmp_path, "advised_catch")[:, 1:]
    assert failed[1] == kept * failed[0]
    assert converged[1] not in (0, converged[0])


@pytest.mark.slow
def test_an_assessment_goes_on_through_a_closure(tmp_path):
    found = run(tmp_path, assessment={"method": "full"}, rules={"closed": {"fbar": 0}})
    assert (found["assessments"], found["failed_assessments"]) == (6, 0)
    assert found["results"][0]["periods"]["short"]["closed"] == 1


def test_the_three_risks_and_their_errors():
    below = np.array([[1, 1, 0], [0, 1, 0], [0, 0, 1], [0, 0, 0]], bool)
    prob1, prob2, prob3 = performance.risks(below)
    assert [risk["estimate"] for risk in (prob1, prob2, prob3)] == pytest.approx(
        [1 / 3, 3 / 4, 1 / 2]
    )
    # Years that always go together tell no more than one year does.
    rng = np.random.default_rng(1)
    alike = np.repeat(rng.random((4000, 1)) < 0.05, 10, axis=1)
    assert performance.risks(alike)[0]["se"] == pytest.approx(np.sqrt(0.05 * 0.95 / 4000), rel=0.1)
    apart = rng.random((4000, 10)) < 0.05
    assert performance.risks(apart)[0]["se"] == pytest.approx(np.sqrt(0.05 * 0.95 / 40000), rel=0.1)
