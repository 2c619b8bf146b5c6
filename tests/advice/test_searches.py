"""Curves that turn more than once, and projections that would not fit in memory."""

import tracemalloc

import numpy as np
import pytest
from scipy import optimize

import otolith
from otolith.advice import memory, projection
from otolith.advice.roots import peaks, solve
from otolith.advice.tables import refpoints_tables

M = 0.2
SELECTIVITY = np.array([0.05, 0.05, 0.05, 1, 1, 1, 1, 1])


def yield_per_recruit(f, weights):
    z = M + f * SELECTIVITY
    numbers = np.exp(-np.cumsum([0, *z[:-1]]))
    numbers[-1] /= 1 - np.exp(-z[-1])
    return np.sum(weights * f * SELECTIVITY / z * (1 - np.exp(-z)) * numbers)


def test_fmax_is_the_first_peak_though_yield_rises_again(sample):
    # Fishing harder first wastes the growth of the oldest age, and then reaches the heavy youngest.
    weights = np.array([6.0, 0.1, 0.1, 0.5, 1, 2, 4, 12])
    points = sample.refpoints(
        biology={"natural_mortality": [M] * 8},
        fleets={"catch": {"selectivity": SELECTIVITY.tolist(), "catch_weight": weights.tolist()}},
    )
    first = optimize.minimize_scalar(
        lambda f: -yield_per_recruit(f, weights), bounds=(0.01, 0.5), options={"xatol": 1e-9}
    )
    assert first.x < 0.4 and yield_per_recruit(20, weights) > -first.fun
    assert points["fmax"]["estimate"] == pytest.approx(first.x, rel=1e-5)
    (note,) = (note for note in refpoints_tables(points)[0].notes if "local peak" in note)
    assert note.startswith("Fmax") and note in points["notices"]


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ([0, 2, 1, 3, 0, 0], [1, 3]),
        ([0, 1, 2, 3], []),
        ([0, 1, 1 + 1e-15, 1, 1 + 1e-15], []),
        ([0, 1, 1, 0], [1]),
    ],
)
def test_peaks_are_inner_maxima_above_rounding_error(curve, expected):
    assert peaks(np.array(curve, float)).tolist() == expected


def test_a_target_is_found_on_a_curve_that_falls_again():
    targets = np.array([0.01, 0.2, 0.3, 0.5])
    found = solve(lambda f: f * np.exp(-f) - targets, np.zeros(4), np.full(4, 5.0))
    assert found[:3] * np.exp(-found[:3]) == pytest.approx(targets[:3]) and all(found[:3] < 1)
    # The curve never reaches the last target, and comes nearest at 1.
    assert found[3] == pytest.approx(1, rel=0.2)


def test_a_projection_too_large_for_memory_is_refused_before_it_starts(sample, monkeypatch):
    monkeypatch.setattr(memory, "usable_bytes", lambda: 10**9)
    monkeypatch.delattr(projection.Projector, "central")
    with pytest.raises(otolith.InputError, match=r"100,000 draws over 200 years .* fewer `years`"):
        sample.scenario({"fbar": 0.2}, method="simulation", draws=100_000, years=200)


def test_the_machine_tells_its_memory():
    assert 10**8 < memory.usable_bytes() < 10**14


@pytest.mark.slow
def test_the_estimate_of_memory_is_near_what_is_used(sample, monkeypatch):
    estimates = []
    monkeypatch.setattr(
        projection, "check_memory", lambda *given: estimates.append(memory.bytes_needed(*given))
    )
    tracemalloc.start()
    sample.scenario({"fbar": 0.2}, method="simulation", draws=10_000, years=20)
    used = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.9 * used < estimates[0] < 1.5 * used
