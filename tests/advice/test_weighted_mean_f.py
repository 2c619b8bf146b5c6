"""Mean F weighted by numbers or biomass, in the fit, in reference points and in projections."""

import numpy as np
import pytest

EXAMPLE = "sample_data/example/stock.yaml"
SELECTIVITY = np.array([0.1, 0.3, 0.5, 0.7, 0.9, 1, 1, 1])
WEIGHT = np.arange(1.0, 9)


@pytest.fixture(scope="module")
def by_biomass(assess):
    return assess(EXAMPLE, "fbar_weighting=biomass", "fbar_ages=2-5")


def test_the_series_is_weighted_by_each_years_fish(by_biomass):
    state, fit = by_biomass.state, by_biomass.fit
    biomass = state.numbers * fit.model.data.stocks["stock"].stock_weight
    expected = np.average(state.f["catch"][:, 1:5], axis=1, weights=biomass[:, 1:5])
    assert fit.series["fbar"].estimate == pytest.approx(expected)


def test_a_reference_point_is_weighted_by_its_equilibrium(by_biomass):
    points = by_biomass.refpoints(
        biology={"natural_mortality": [0.3] * 8, "stock_weight": WEIGHT.tolist()},
        fleets={"catch": {"selectivity": SELECTIVITY.tolist()}},
    )
    f = points["f40"]["estimate"] * SELECTIVITY
    alive = np.exp(-np.cumsum(np.r_[0, 0.3 + f[:-1]]))
    expected = np.average(f[1:5], weights=(alive * WEIGHT)[1:5])
    assert points["fbar40"]["estimate"] == pytest.approx(expected)


def test_a_projection_meets_a_weighted_target(by_biomass):
    projected = by_biomass.scenario([{"fbar": 0.25}, {"fbar": 0.1}], years=2)
    assert projected["fbar"]["estimate"] == pytest.approx([0.25, 0.1])
