"""The stochastic reference points against those of the R package EqSim."""

import json

import numpy as np
import pytest
from cli.running import cli

from otolith.advice.eqsim.futures import without_noise
from otolith.advice.eqsim.inputs import Windows
from otolith.advice.eqsim.points import Smoother, msy_range
from otolith.advice.eqsim.recruitment import Curves, Pairs, best_fit, log_likelihood
from otolith.config.settings.eqsim import Eqsim
from otolith.model.population.dynamics import Biology

NAMES = {"Ricker": "ricker", "Segreg": "hockey_stick", "Bevholt": "beverton_holt"}
AS_IN_EQSIM = Eqsim(years=100, spawning_mortality_of="previous_year", catch_booked_to="next_year")


@pytest.fixture(params=["nscod", "nsher"])
def peer(shared, request):
    return json.loads((shared / f"reference/eqsim/{request.param}.json").read_text())


def pairs_of(peer):
    columns = [np.array(peer["inputs"]["pairs"][k]) for k in ("ssb_year", "ssb", "recruitment")]
    return Pairs(*columns, np.ones(len(columns[0]), bool), peer["inputs"]["ssb_lag"])


def windows_of(peer):
    inputs = peer["inputs"]
    tables = {key: np.array(table, float) for key, table in inputs["tables"].items()}
    first, last = (inputs["ages"].index(age) for age in inputs["fbar_ages"])
    tables["selectivity"] = (f := tables["f_at_age"]) / f[:, first : last + 1].mean(1)[:, None]
    tables["spawning_weight"] = tables["stock_weight"]
    of_fleet = "catch_weight", "landing_weight", "selectivity", "landed_fraction", "catch_at_age"
    biology = Biology(*(tables[field] for field in Biology._fields))
    return Windows(biology, *(tables[key][:, None] for key in of_fleet), plus_group=True)


def curve_of(best):
    beta = 1 / best["b"] if best["model"] == "Segreg" else best["b"]
    values = NAMES[best["model"]], np.log(best["a"]), np.log(beta), best["cv"]
    return Curves(*(np.array([value]) for value in values))


def test_the_best_fits_are_the_same(peer):
    pairs = pairs_of(peer)
    for best in peer["best_fits"]:
        ours, theirs = best_fit(pairs, NAMES[best["model"]]), curve_of(best)
        assert log_likelihood(pairs, ours.sd[0]) == pytest.approx(best["llik"], abs=1e-6)
        for field in ("log_alpha", "log_beta", "sd"):
            assert getattr(ours, field) == pytest.approx(getattr(theirs, field), abs=1e-6)


def test_the_curves_without_noise_are_exact(peer):
    fbar = np.array(peer["settings"]["f_grid"], float)
    for best in peer["best_fits"]:
        ours = without_noise(AS_IN_EQSIM, windows_of(peer), pairs_of(peer), curve_of(best), fbar)
        for name, theirs in peer["without_noise"][best["model"]].items():
            np.testing.assert_allclose(ours[name], theirs, 1e-6, err_msg=name)


def test_the_smoother_reads_the_same_points_from_the_same_yields(peer):
    smoother = Smoother(np.array(peer["settings"]["f_grid"], float))
    ours = msy_range(smoother, np.array(peer["profiles"]["msy"]["landings_p50"]["mean"], float))
    for key, f in ours.items():
        assert f == pytest.approx(peer["points"][key]["mean"], abs=0.01 if key == "fmsy" else 0.002)


@pytest.mark.slow
def test_a_case_gives_the_points_and_curves_from_the_command_line(peer, root, tmp_path):
    ran = cli("eqsim", root / f"tests/cases/eqsim/{peer['case']}.yaml", "-o", tmp_path)
    assert ran.code == 0, ran.err
    ours = json.loads((tmp_path / "eqsim.json").read_text())
    points, theirs = ours["points"], {key: x["mean"] for key, x in peer["points"].items()}
    assert (points["blim"], points["bpa"]) == (peer["settings"]["blim"], peer["settings"]["bpa"])
    for key, f in ({k: points[k] for k in ("flim", "fp05")} | ours["uncapped"]).items():
        assert f == pytest.approx(theirs[key], abs=0.02 if key == "fmsy" else 0.015), key
    assert ours["trigger"]["ssb_p05_at_fmsy"] == pytest.approx(theirs["ssb_p05_at_fmsy"], rel=0.07)
    for key in ("fmsy", "fmsy_upper"):
        assert points[key] == min(ours["uncapped"][key], points["fp05"])
    for model, curves in peer["without_noise"].items():
        own = ours["curves"][NAMES[model]]
        assert own["share"] == pytest.approx(theirs[f"share_{model.lower()}"], abs=0.05)
        for name, values in curves.items():
            np.testing.assert_allclose(own["without_noise"][name], values, 1e-6, err_msg=name)
    for name, run in ours["runs"].items():
        risk = peer["profiles"][name]["risk_blim"]["mean"]
        np.testing.assert_allclose(run["risk"], risk, atol=0.04, err_msg=name)
