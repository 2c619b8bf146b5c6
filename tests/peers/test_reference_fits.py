"""Every reference case, fitted from otolith's own starting values, against the peer's numbers."""

import json
from pathlib import Path

import numpy as np
import pytest

import otolith
from otolith.config.init.start import new_config

CASES = Path(__file__).resolve().parents[1] / "cases"
QUICK = {
    "sam/gomcod",
    "sam/nscod",
    "sam/nsher-ricker",
    "sam/mackerel-tags",
    "wham/snemayt-base",
    "wham/snemayt-covariate-cpi",
    "wham/snemayt-scaa",
    "wham/snemayt-sel-2dar1",
}
# otolith finds a lower nll than SAM. The positions are those of its parameters in SAM's list.
BETTER = {
    "sam/usatlherring": [12, 19, 13, 14, *range(12), 15, 16, 17, 18],
    "sam/wbss": [
        *(14, 15, 16, 41, 17, 42, 18, 19, *range(14)),
        *(20, 21, 22, 23, 24, 37, 38, 25, 26, 27, 28, 29, 34, 35, 30, 36, 31, 32, 33, 39),
    ],
}


def names_in(folder, suffix):
    """The tests of advice have the cases that are there for their forecasts."""
    peers = "sam", "sam-extensions", "wham"
    found = (f"{peer}/{path.stem}" for peer in peers for path in (folder / peer).glob(f"*{suffix}"))
    return sorted(name for name in found if not name.endswith("-forecast"))


NAMES = names_in(CASES, ".yaml")


def reference(shared, name):
    return json.loads((shared / "reference" / f"{name}.json").read_text())


def assert_series_match(ours, theirs):
    for name, series in theirs.items():
        assert ours[name]["years"] == series["years"], name
        np.testing.assert_allclose(ours[name]["estimate"], series["estimate"], 1e-3, err_msg=name)
        np.testing.assert_allclose(ours[name]["log_se"], series["log_se"], 1e-2, err_msg=name)


def assert_matches(results, peer):
    assert results["converged"]
    assert results["nll"] == pytest.approx(peer["nll"], abs=1e-4)
    assert results["n_fixed"] == peer["n_fixed"]
    assert_series_match(results["series"], peer["series"])
    by_stock = zip(
        results["series_by_stock"].values(), peer.get("series_by_stock", {}).values(), strict=True
    )
    for ours, theirs in by_stock:
        assert_series_match(ours, theirs)
    np.testing.assert_allclose(results["numbers_at_age"], peer["numbers_at_age"], 1e-3)
    np.testing.assert_allclose(results["f_at_age"], peer["f_at_age"], 1e-3, atol=1e-8)


def test_every_reference_has_a_case(shared):
    assert names_in(shared / "reference", ".json") == NAMES


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(n, marks=() if n in QUICK else pytest.mark.slow)
        for n in NAMES
        if n not in BETTER
    ],
)
def test_case_matches_peer(shared, name):
    fit = otolith.fit(otolith.load(CASES / f"{name}.yaml"))
    peer = reference(shared, name)
    assert_matches(otolith.results(fit), peer)
    # Fitting several stocks takes too long for the tests of advice to do it again.
    if "series_by_stock" in peer:
        assert_reference_points_match(otolith.refpoints(fit), peer["reference_points"])
        paper = otolith.project(fit)["scenarios"]["paper"]
        assert paper["catch"]["estimate"][0] == pytest.approx(10_000)
        fbar40 = peer["reference_points"]["fbar40"]["estimate"]
        assert paper["fbar"]["estimate"][1:] == pytest.approx([fbar40] * 2, rel=1e-3)


def assert_reference_points_match(ours, theirs):
    stocks = ours["by_stock"].values()
    pairs = [(ours[key], theirs[key]) for key in ("f40", "fbar40", "ssb40", "yield40", "spr0")]
    pairs += zip((stock["ssb40"] for stock in stocks), theirs["ssb40_by_stock"], strict=True)
    for own, peer in pairs:
        assert own["estimate"] == pytest.approx(peer["estimate"], rel=1e-3)
        assert own["log_se"] == pytest.approx(peer["log_se"], rel=1e-2)
    by_region = [stock["f40"]["estimate"] for stock in stocks]
    assert by_region == pytest.approx(theirs["f40_by_region"], rel=1e-3)


@pytest.mark.parametrize("name", [pytest.param(n, marks=pytest.mark.slow) for n in BETTER])
def test_better_optimum_than_sam_of_the_same_likelihood(shared, name):
    stock, peer = otolith.load(CASES / f"{name}.yaml"), reference(shared, name)
    own = otolith.fit(stock)
    assert own.converged
    assert own.nll < peer["nll"] - 0.5

    theirs = [peer["parameters"][position] for position in BETTER[name]]
    # SAM's correlation is tanh(x), and otolith's logit is 2x.
    theta = [p["estimate"] * (2 if "itrans_rho" in p["name"] else 1) for p in theirs]
    start = dict(zip(own.model.layout.theta.names, theta, strict=True))
    start |= states_of(peer, own)
    at_sam = otolith.fit(stock, start=start, hold=dict(list(start.items())[: len(theta)]))
    assert at_sam.nll == pytest.approx(peer["nll"], abs=1e-5)
    assert_matches(otolith.results(otolith.fit(stock, start=at_sam.estimates)), peer)


def states_of(peer, fit):
    """SAM's numbers, and its F where one fleet makes it all, under otolith's names."""
    states = fit.estimates
    for year, numbers, f in zip(
        peer["years"], peer["numbers_at_age"], peer["f_at_age"], strict=True
    ):
        for age, n, f_at_age in zip(peer["ages"], numbers, f, strict=True):
            states[f"survival[{year},{age}]"] = np.log(n)
            states[f"fleets.catch.fishing[{year},{age}]"] = np.log(f_at_age)
        states[f"recruitment[{year}]"] = np.log(numbers[0])
    return {name: states[name] for name in fit.model.layout.u.names}


@pytest.mark.parametrize("name", ["sam/gomcod-ar", "sam/neahaddock"])
def test_translated_sam_config_matches_sam(shared, tmp_path, name):
    peer = reference(shared, name)
    folder, path = shared / "stocks" / peer["stock"], tmp_path / "stock.yaml"
    path.write_text(new_config([folder], path, sam_config=folder / peer["config"]).text)
    assert_matches(otolith.results(otolith.fit(otolith.load(path))), peer)


def test_uninformed_first_year_states_are_named(shared):
    published = otolith.load(CASES / "sam/gomhaddock.yaml", ["fleets.catch.edits=[]"])
    fit = otolith.fit(published)
    assert fit.optimum.stage == "inner"
    assert "initial_numbers.numbers[" in fit.verdict.failure
    assert "1977" in fit.verdict.failure


@pytest.mark.slow
def test_whitefish_matches_the_effort_model(shared):
    """The first row of the table in spec/effort-model.md, to four figures."""
    fit = otolith.fit(otolith.load(CASES / "whitefish.yaml"))
    estimates = {row["name"]: row["estimate"] for row in otolith.results(fit)["parameters"]}
    expected = {
        "natural_mortality.rate": 0.18985,
        "recruitment.deviations.sd": 0.26270,
        "fleets.trap_net.fishing.deviations.sd": 0.36471,
        "fleets.gill_net.fishing.deviations.sd": 0.39037,
        "fleets.trap_net.fishing.deviations.age_correlation": 0.84466,
        "fleets.gill_net.fishing.deviations.age_correlation": 0.91435,
    }
    assert fit.converged
    assert (fit.model.layout.theta.size, fit.model.layout.u.size) == (6, 805)
    assert {name: estimates[name] for name in expected} == pytest.approx(expected, abs=5e-5)
    assert fit.series["recruitment"].estimate.mean() == pytest.approx(904_239, abs=50)
