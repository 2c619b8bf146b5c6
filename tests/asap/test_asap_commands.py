"""The diagnostics and the projections of a model with ASAP's penalties."""

import numpy as np
import pytest
from asap.asap_estimates import initialised

import otolith
from otolith.diagnostics.peels import peeled

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def fit(shared, tmp_path_factory):
    """Its steepness is estimated, so the constraint on recruitment is not linear."""
    source = shared / "stocks/asap/simple-constants/asap_simple.dat"
    return otolith.fit(initialised(source, tmp_path_factory.mktemp("asap"))).required()


def test_a_projection_meets_its_target_and_has_uncertain_recruits(fit):
    scenario = otolith.project(fit)["scenarios"]["last_f"]
    assert scenario["fbar"]["estimate"] == pytest.approx([fit.series["fbar"].estimate[-1]] * 3)
    assert min(scenario["recruitment"]["log_se"]) > 0.3


def test_a_search_from_a_moved_start_comes_back(fit):
    rng = np.random.default_rng(1)
    start = {name: x + rng.normal(0, 0.3) for name, x in fit.estimates.items()}
    assert otolith.fit(fit.stock, like=fit, start=start).nll == pytest.approx(fit.nll, abs=1e-5)


def test_a_peel_is_asaps_own(shared, tmp_path):
    full, peel = (
        shared / f"stocks/asap/usatlherring{folder}/RUNBUPDATE_NOLC_FINAL_FIXFALL_00{number}.dat"
        for folder, number in (("", 0), ("-peel7", 7))
    )
    own, theirs = (
        otolith.fit(stock, uncertainty=False).required()
        for stock in (peeled(initialised(full, tmp_path), 7), initialised(peel, tmp_path))
    )
    assert own.nll == pytest.approx(theirs.nll, abs=1e-3)


def test_a_parameter_that_affects_nothing_fails_unless_it_may_be_held(shared, tmp_path):
    source = shared / "stocks/asap/simple-constants/asap_simple.dat"
    idle = "surveys.INDEX-2.total.weight=0"
    held = otolith.fit(initialised(source, tmp_path, idle)).required()
    assert {h.name: h.status for h in held.verdict.held} == {
        "surveys.INDEX-2.catchability": "undefined"
    }
    assert not otolith.fit(initialised(source, tmp_path, idle, "undetermined=fail")).converged
