"""Working groups' saved fits go through `init` and `fit` unedited, and give SAM's numbers."""

import json

import pytest
from cli.running import cli
from peers.test_reference_fits import assert_series_match, reference

CASES = ["blue-whiting-2025", "nscod-2021", "nsplaice-2022", "nssherring-2024", "saithe-2025"]


def test_every_reference_has_a_case(shared):
    found = (shared / "reference/saved-fits").glob("*.json")
    assert sorted(path.stem for path in found) == CASES


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_a_saved_fit_is_refitted(shared, tmp_path, name):
    peer, config = reference(shared, f"saved-fits/{name}"), tmp_path / "stock.yaml"
    ran = cli("init", shared / "stocks" / peer["input"], "-o", config, "--json")
    assert ran.code == 0, ran.err
    assert ran.json["sam"]["nll"] == pytest.approx(peer["nll"], abs=1e-4)
    assert "start" not in config.read_text()
    assert cli("fit", config, "-o", tmp_path / "results").code == 0
    results = json.loads((tmp_path / "results/results.json").read_text())
    assert results["nll"] == pytest.approx(peer["nll"], abs=1e-4)
    assert (results["n_fixed"], results["n_random"]) == (peer["n_fixed"], peer["n_random"])
    assert_series_match(results["series"], peer["series"])


@pytest.mark.slow
def test_the_herring_flstock_fits(shared, tmp_path):
    config = tmp_path / "stock.yaml"
    assert cli("init", shared / "stocks/saved-fits/nsherring-flstock.RData", "-o", config).code == 0
    ran = cli("fit", config, "-o", tmp_path / "results", "--json")
    assert ran.code == 0 and ran.json["series"]["ssb"]["years"] == list(range(1992, 2013))
