"""Real files go through `init --preset asap` unedited, and give ASAP's own results."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from asap.asap_estimates import components_at, initialised

import otolith
from otolith.data.asap.file import read_asap

pytestmark = pytest.mark.slow

CONVERTED = (
    "ccgomyt gbhaddock gbwinter gomcod gomhaddock iceherring nscod plaice pollock snemawinter "
    "snemayt whitehake"
)
OWN = (
    "gbhaddock-base3 gbyt gomcod gomhaddock gomhaddock-2019 redfish simple-constants "
    "simple-logistic simulated-no-penalty simulated-penalty snemayt snemayt-2019 usatlherring "
    "usatlherring-peel1 usatlherring-peel7 usmackerel-2021 whitehake whitehake-2019 "
    "rebuilt/butterfish rebuilt/summerflounder rebuilt/tilefish rebuilt/usatlherring-2008"
)
CASES = [*OWN.split(), *(f"{name}-converted" for name in CONVERTED.split())]
LOWER_THAN_ASAP = {"whitehake-converted": 0.007}
POINTS = {"f30": "fbar30", "f40": "fbar40", "f01": "fbar01", "fmax": "fbar_max"}
POINTS |= {"fmsy": "fbar_msy", "ssb_msy": "ssb_msy", "msy": "msy"}


@pytest.fixture(scope="module")
def case(shared, tmp_path_factory):
    """A reference, and the stock that `init` makes of its input."""

    @cache
    def loaded(name):
        reference = json.loads((shared / f"reference/asap/{name}.json").read_text())
        source = shared / "stocks" / reference["input"]
        return reference, initialised(source, tmp_path_factory.mktemp("asap"))

    return loaded


def test_every_reference_has_a_case(shared):
    folder = shared / "reference/asap"
    found = {path.relative_to(folder).with_suffix("").as_posix() for path in folder.rglob("*.json")}
    assert found == set(CASES)


@pytest.mark.parametrize("name", CASES)
def test_each_component_at_asaps_estimates(case, shared, name):
    reference, stock = case(name)
    file, recruits = read_asap(shared / "stocks" / reference["input"]), reference["series"]
    found = components_at(stock, file, reference["parameters"], recruits["recruitment"]["estimate"])
    assert sum(found.values()) == pytest.approx(reference["objective_recomputed"], abs=1e-3)
    assert_components(found, reference)
    assert not [notice for notice in stock.notices if "no effect" in notice.cause]


def assert_components(found, reference):
    for component, value in found.items():
        expected = reference["components"][component]
        assert value == pytest.approx(expected, abs=1e-3 + 1e-6 * abs(expected)), component


@pytest.mark.parametrize("name", CASES)
def test_a_fit_finds_asaps_minimum_or_a_lower_one(case, name):
    reference, stock = case(name)
    fit = otolith.fit(stock).required()
    if name in LOWER_THAN_ASAP:
        assert fit.nll < reference["objective_recomputed"] - LOWER_THAN_ASAP[name]
        return
    results = otolith.results(fit)
    assert results["objective"] == pytest.approx(reference["objective_recomputed"], abs=1e-3)
    assert_components(results["objective_components"], reference)
    for key, theirs in reference["series"].items():
        np.testing.assert_allclose(fit.series[key].estimate, theirs["estimate"], rtol=1e-4)
        if "log_se" in theirs:
            np.testing.assert_allclose(fit.series[key].log_se, theirs["log_se"], rtol=1e-3)
    for weighting, theirs in reference.get("fbar_other_weightings", {}).items():
        state = replace(fit.model.state(fit.at), fbar_weighting=weighting)
        np.testing.assert_allclose(state.fbar(), theirs, rtol=1e-4)
    points = otolith.refpoints(fit)
    for key, theirs in reference["reference_points"].items():
        assert points[POINTS[key]]["estimate"] == pytest.approx(theirs, rel=1e-4), key
