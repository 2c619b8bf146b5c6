"""Reference points and status, against closed forms and direct simulation."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import otolith
from otolith.advice.roots import root
from otolith.advice.status import both_below
from otolith.engine import draw
from otolith.model.parameters.blocks import Point

EXAMPLE = "sample_data/example/stock.yaml"
FLAT = {
    "biology": {"natural_mortality": [0.3] * 8, "maturity": [1] * 8, "stock_weight": [2] * 8},
    "fleets": {"catch": {"selectivity": [1] * 8, "catch_weight": [2] * 8}},
}


def spr(z, f=0.0, m=0.0):
    """With the same rates at all ages, numbers are a geometric series."""
    return 2 * np.exp(-f - m) / (1 - np.exp(-z))


def test_given_flat_biology_has_a_closed_form(sample):
    points = sample.refpoints(**FLAT, reference_points={"spr_percent": [30]})
    biology = sample.fit.model.data.stocks["stock"]
    pf, pm = biology.f_before_spawning[-1, 0], biology.m_before_spawning[-1, 0]
    unfished, recruits = spr(0.3, m=0.3 * pm), sample.fit.series["recruitment"].estimate.mean()
    assert points["spr0"]["estimate"] == pytest.approx(unfished)
    for percent in (30, 40):
        f = points[f"f{percent}"]["estimate"]
        assert spr(0.3 + f, pf * f, pm * 0.3) / unfished == pytest.approx(percent / 100)
        assert points[f"yield{percent}"]["estimate"] == pytest.approx(recruits * 2 * f / (f + 0.3))
        assert points[f"f{percent}"]["log_se"] == pytest.approx(0, abs=1e-9)
    # Yield per recruit is 2 F / (F + M), which has no peak.
    assert points["f01"]["estimate"] == pytest.approx(0.3 * (np.sqrt(10) - 1))
    assert points["fmax"] is None
    assert "still rises" in points["unsolved"]["fmax"]
    assert "biology.maturity" in points["settings"]["given"]


def test_a_percentage_out_of_reach_is_said_to_be(sample):
    points = sample.refpoints(
        fleets={"catch": {"selectivity": [0, 0, 0, 0, 0, 1, 1, 1]}},
        reference_points={"spr_percent": [2]},
    )
    assert (points["f2"], points["ssb2"], points["status"]) == (None, None, None)
    assert "does not fall to 2%" in points["unsolved"]["f2"]


def test_status_agrees_with_draws_of_the_fit(sample):
    fit, series = sample.fit, sample.fit.series
    fmsy, trigger = 1.05 * series["fbar"].estimate[-1], 0.97 * series["ssb"].estimate[-1]
    agreed = {"fmsy": float(fmsy), "msy_btrigger": float(trigger)}
    status = sample.refpoints(reference_points={"agreed": agreed})["status"]
    points = zip(*draw(fit.laplace, fit.optimum, np.random.default_rng(1), 1500), strict=True)
    states = [fit.model.state(Point(*point)) for point in points]
    over = np.array([state.fbar()[-1] > fmsy for state in states])
    under = np.array([state.stocks["stock"].ssb[-1] < trigger for state in states])
    shares = [over & under, over & ~under, ~over & under, ~over & ~under]
    assert list(status["probabilities"].values()) == pytest.approx(np.mean(shares, 1), abs=0.05)
    assert status["probabilities"]["both"] > 1.3 * status["p_overfishing"] * status["p_overfished"]
    assert (status["f_reference"], status["overfished_below"]) == ("FMSY", 1)


def test_a_fit_without_standard_errors_gives_values_alone(sample):
    points = otolith.refpoints(otolith.fit(sample.fit.stock, like=sample.fit, uncertainty=False))
    assert points["f40"]["estimate"] == pytest.approx(sample.refpoints()["f40"]["estimate"], 1e-4)
    assert (points["f40"]["log_se"], points["status"]["p_overfished"]) == (None, None)


def test_hockey_stick_msy_may_lie_at_its_corner(assess):
    curve = "recruitment={model: hockey_stick, alpha: 0.33, beta: 4.0e-6}"
    stock = assess(EXAMPLE, curve)
    points = stock.refpoints()
    assert points["fmsy"]["estimate"] < points["fmax"]["estimate"]
    assert points["ssb_msy"]["estimate"] == pytest.approx(1 / 4e-6)
    assert points["ssb_msy"]["log_se"] == pytest.approx(0, abs=1e-6)
    assert 0 < points["fbar_msy"]["log_se"] < 0.2
    assert points["msy"]["estimate"] >= max(points["curve"]["yield"])


@given(st.floats(-3, 3), st.floats(-3, 3), st.floats(-0.99, 0.99))
def test_bivariate_normal(h, k, rho):
    expected = stats.multivariate_normal([0, 0], [[1, rho], [rho, 1]]).cdf([h, k])
    assert both_below(h, k, rho) == pytest.approx(expected, abs=3e-5)


@given(st.lists(st.floats(-1, 6), min_size=1, max_size=8), st.floats(0.2, 8))
def test_roots_are_found_or_the_nearer_end_is(targets, power):
    targets, ends = np.round(targets, 6), np.zeros(len(targets))
    found, inside = root(
        lambda x: x**power - np.sign(targets) * abs(targets) ** power, ends, ends + 5
    )
    assert found == pytest.approx(np.clip(targets, 0, 5), rel=1e-9)
    assert list(inside) == list((targets > 0) & (targets < 5))
