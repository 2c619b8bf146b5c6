"""SAM's fields of weights, maturity and M, and its forecasts with and without them."""

from dataclasses import replace

import numpy as np
import pytest
from peers.test_reference_fits import CASES, reference
from scipy.special import logit

import otolith

pytestmark = pytest.mark.slow
BIOPRO = CASES / "sam-extensions/nscod-2019-biopro.yaml"


@pytest.fixture(scope="module")
def fit(shared):
    return otolith.fit(otolith.load(BIOPRO)).required()


def test_the_fields_and_what_is_pinned(shared, fit):
    results, peer = otolith.results(fit), reference(shared, "sam-extensions/nscod-2019-biopro")
    pinned = {"biology.maturity.precision", "biology.natural_mortality.observation_sd"}
    assert {row["name"] for row in results["pinned"]} == pinned
    ours = {name.rpartition(".")[2]: own for name, own in results["biology"].items()}
    assert ours.keys() == peer["biology"].keys()
    for name, theirs in peer["biology"].items():
        assert (ours[name]["years"], ours[name]["scale"]) == (theirs["years"], theirs["scale"])
        field = (logit if name == "maturity" else np.log)(ours[name]["estimate"])
        np.testing.assert_allclose(field, theirs["estimate"], atol=1e-4, err_msg=name)
        # The errors of M's data years are those of a parameter at zero.
        rows = slice(-10, None) if name == "natural_mortality" else slice(None)
        np.testing.assert_allclose(ours[name]["se"][rows], theirs["se"][rows], 1e-2, err_msg=name)


@pytest.mark.parametrize(("scenario", "choice"), [(0, "continued"), (1, "observed")])
def test_the_forecasts(shared, fit, scenario, choice):
    forecast = reference(shared, "sam-extensions/nscod-2019-biopro")["forecast"]
    theirs = forecast["scenarios"][scenario]
    stock = otolith.load(BIOPRO, [f"advice.projection.latent_biology={choice}"])
    ours = otolith.project(replace(fit, stock=stock))["scenarios"]["status_quo"]
    names = {name: name for name in ("ssb", "fbar", "catch", "landings", "fbar_landings")}
    # SAM's total biomass takes the table even where the rest takes the field.
    names |= {"biomass": "tsb"} if choice == "observed" else {}
    for name, peer_name in names.items():
        own, expected = ours[name], theirs[peer_name]
        assert own["years"] == theirs["years"]
        if "deterministic" in expected:
            assert own["deterministic"] == pytest.approx(expected["deterministic"], rel=1e-3), name
        # SAM's 2000 draws and our 20,000 differ by a standard error of 0.029 sd in the median of a
        # log, and of 0.063 sd in its outer quantiles. Four of those are allowed.
        sd = np.log(np.divide(expected["high"], expected["low"])) / 3.92
        for key, peer_key, error in (
            ("estimate", "median", 0.029),
            ("lower", "low", 0.063),
            ("upper", "high", 0.063),
        ):
            gap = abs(np.log(np.divide(own[key], expected[peer_key])))
            assert (gap < 4 * error * sd).all(), (name, key)
