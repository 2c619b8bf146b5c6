"""Parity that any clone can check: SAM's and WHAM's own fits to the project's simulated stocks."""

import json
from pathlib import Path

import pytest
from peers.test_reference_fits import assert_series_match

import otolith

CASES = sorted((Path(__file__).parent / "simulated").glob("*.yaml"))


@pytest.mark.parametrize("config", CASES, ids=lambda path: path.stem)
def test_the_fit_is_the_peers(config):
    ours = otolith.results(otolith.fit(config).required())
    theirs = json.loads(config.with_suffix(".json").read_text())
    assert ours["nll"] == pytest.approx(theirs["nll"], abs=1e-4)
    assert ours["n_fixed"] == theirs["n_fixed"]
    assert_series_match(ours["series"], theirs["series"])
