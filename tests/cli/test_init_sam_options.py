"""SAM's less usual options, from the fits that data/r_files/make_options.R made."""

import json
from pathlib import Path

import numpy as np
import pytest
from cli.running import cli

import otolith
from otolith.config.init.start import new_config
from otolith.model.graph import Model

FITS = Path(__file__).parents[1] / "data/r_files"
CASES = Path(__file__).parents[1] / "cases/sam-extensions"
WELL_POSED = """
extends: sam.yaml
biology:
  stock_weight: {year_link: 10, cohort_link: 10, observation_sd: 0.06}
  maturity: {year_link: 10, cohort_link: 10}
  natural_mortality: {year_link: 10, cohort_link: 10, observation_sd: 0.06}
fleet_defaults:
  catch_weight: {year_link: 10, cohort_link: 10, oldest_link: 1, observation_sd: 0.06}
fleets: {catch: {fishing: {deviations: {age_correlation: 0.8}}}}
survival: {deviations: {sd: 0.1}}
"""
"""Eighteen years cannot tell these apart, and SAM's own fit runs to their limits."""


@pytest.mark.parametrize("name", ["fleets", pytest.param("processes", marks=pytest.mark.slow)])
def test_the_nll_at_sams_estimates_is_sams(tmp_path, name):
    sam = otolith.init(FITS / f"{name}.RData", tmp_path / "stock.yaml").sam
    assert sam.agrees and sam.nll == pytest.approx(sam.sam_nll, abs=1e-4)
    assert max(sam.series.values()) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "nscod-2019-sw2",
        "nscod-2019-biopro",
        "nscod-xtrasd",
        "nscod-initstate",
        "nscod-aln-ar",
        "nscod-aln-us",
        "nscod-totals",
    ],
)
def test_a_cfg_is_translated_to_the_model_of_its_reference_case(shared, tmp_path, name):
    peer = json.loads((shared / f"reference/sam-extensions/{name}.json").read_text())
    folder, path = shared / "stocks" / peer["stock"], tmp_path / "stock.yaml"
    path.write_text(new_config([folder], path, sam_config=folder / peer["config"]).text)
    assert f"LEFT OUT: {peer['config']}" not in path.read_text()
    ours, case = (
        Model(s.config, s.data) for s in map(otolith.load, (path, CASES / f"{name}.yaml"))
    )
    assert ours.layout.theta.names == case.layout.theta.names
    at = case.layout.start
    assert ours.terms(at.theta, at.u, ours.inputs) == pytest.approx(
        case.terms(at.theta, at.u, case.inputs)
    )


@pytest.mark.slow
def test_every_command_takes_the_options(tmp_path):
    config, out = tmp_path / "stock.yaml", tmp_path / "results"
    assert cli("init", FITS / "processes.RData", "-o", tmp_path / "sam.yaml").code == 0
    config.write_text(WELL_POSED)
    commands = [
        ["fit"],
        ["osa"],
        ["retro", "--peels", "1"],
        ["self-test", "--replicates", "1"],
        ["simulate"],
        ["project"],
        ["report"],
    ]
    for command, *options in commands:
        ran = cli(command, config, "-o", out, *options)
        assert ran.code == 0, (command, ran.err)
    assert "maturity,2034,8," in (out / "biology.csv").read_text()
    osa = json.loads((out / "osa.json").read_text())
    assert osa["n_failed"] == 0 and "2009" in osa["unavailable"][0]["reason"]
    for source in ("stock_weight", "maturity", "natural_mortality", "spring", "autumn"):
        values = [row["residual"] for row in osa["residuals"] if row["source"] == source]
        assert abs(np.mean(values)) < 0.4 and 0.7 < np.std(values) < 1.3, source
    first, drawn = otolith.load(config), otolith.load(out / "simulated/001/stock.yaml")
    for data in (first.data, drawn.data):
        assert (
            np.isnan(data.stocks["stock"].maturity).sum()
            == np.isnan(data.fleets["catch"].weight).sum()
            == 16
        )
    assert (first.data.fleets["catch"].weight != drawn.data.fleets["catch"].weight).all()
    own, again = (stock.data.surveys["autumn"].at_age_correlation for stock in (first, drawn))
    np.testing.assert_allclose(own, again)
