"""The further options of SAM's forecast, against SAM's numbers."""

import numpy as np
import pytest
from advice.test_against_peers import reference

NSCOD = "tests/cases/sam-extensions/nscod-forecast.yaml"
KEYS = {"tsb": "biomass"}
SAME_F = {"previous_f": 1}
TO_F = [{"last_f": 1}, {"fbar": 0.3}]
RESELECTED = {"selectivity_of": "year_reached", "fishing_deviations": False}
DRAWS = 4000

# For each of SAM's scenarios, what differs from the case's `projection` and `advice`.
SCENARIOS = {
    "split": ({"fishing_deviations": False}, {}),
    "weighted_f": ({}, {}),
    "landings": ({}, {}),
    "next_ssb": ({}, {}),
    "mean_target": ({"met_in": "mean", "scenarios": {"mean_target": TO_F}}, {}),
    "mean_selectivity": (
        RESELECTED | {"selectivity_years": "2005-2009", "scenarios": {"mean_selectivity": TO_F}},
        {},
    ),
    "given_selectivity": (
        RESELECTED | {"scenarios": {"given_selectivity": [{"last_f": 1}, SAME_F]}},
        {"fleets": {"catch": {"selectivity": [0.1, 0.5, 1, 1, 1, 0.8]}}},
    ),
    "year_before": (
        {"base_year": "previous", "recruitment_age": 2, "scenarios": {"year_before": SAME_F}},
        {},
    ),
}


def test_every_scenario_is_tried(shared):
    listed = reference(shared, "sam-extensions/nscod-forecast")["forecast"]["scenarios"]
    assert {scenario["name"] for scenario in listed} == set(SCENARIOS)


@pytest.mark.slow
@pytest.mark.parametrize("name", SCENARIOS)
def test_north_sea_cod(shared, assess, name):
    forecast = reference(shared, "sam-extensions/nscod-forecast")["forecast"]
    theirs = next(scenario for scenario in forecast["scenarios"] if scenario["name"] == name)
    cod, (projection, advice) = assess(NSCOD), SCENARIOS[name]
    others = dict.fromkeys(set(cod.fit.stock.config.advice.projection.scenarios) - {name})
    scenarios = others | projection.get("scenarios", {})
    projection = projection | {"draws": DRAWS, "scenarios": scenarios}
    document = cod.project(**advice, projection=projection)
    ours = document["scenarios"][name]
    assert not ours["unmet"]
    # A base year that has a catch is the fit's, and no part of otolith's projection.
    skipped = document["years"][0] - theirs["years"][0]
    for what in sorted(theirs.keys() - {"name", "targets", "years", "cpu_seconds"}):
        expected = {key: np.array(values[skipped:]) for key, values in theirs[what].items()}
        own = {k: np.array(x[: 4 - skipped]) for k, x in ours[KEYS.get(what, what)].items()}
        assert own["deterministic"] == pytest.approx(expected["deterministic"], rel=1e-3), what
        if "median" in expected:
            assert_within_noise(own, expected, what, "mean" if name == "mean_target" else "median")


def assert_within_noise(ours, theirs, what, summary):
    """Of n normal draws, the median has a standard error of 1.25 sd / sqrt(n), and the outer
    quantiles of 2.67 sd / sqrt(n). Four of those are allowed, for the gap between two runs."""
    error = np.log(theirs["high"] / theirs["low"]) / 3.92 * np.sqrt(1 / 2000 + 1 / DRAWS)
    noise = {"lower": ("low", 2.67), "upper": ("high", 2.67)}
    if what != "recruitment":  # whose median jumps between two values of the pool
        noise["estimate"] = summary, 1.25
    for key, (name, factor) in noise.items():
        assert (abs(np.log(ours[key] / theirs[name])) < 4 * factor * error).all(), (what, key)


@pytest.mark.slow
def test_targets_by_fleet(shared, assess):
    theirs = reference(shared, "sam-extensions/wbss-split-forecast")["forecast"]["scenarios"]
    ours = assess("tests/cases/sam-extensions/wbss-split-forecast.yaml").project()["scenarios"]
    for scenario in theirs:
        own = ours[scenario["name"]]
        assert not own["unmet"]
        for what in ("ssb", "fbar", "recruitment", "catch"):
            expected = scenario[what]["deterministic"][1:]
            assert own[what]["deterministic"] == pytest.approx(expected, rel=1e-3)
        for what in ("catch", "fbar"):
            found = [fleet[what]["deterministic"][0] for fleet in own["by_fleet"].values()]
            expected = scenario[f"{what}_by_fleet"]["deterministic"][1]
            assert found == pytest.approx(expected, rel=1e-3)
