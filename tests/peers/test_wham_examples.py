"""The fits that WHAM's own tests pin, from otolith's own starting values."""

import csv
from pathlib import Path

import pytest

import otolith

FOLDER = Path(__file__).resolve().parents[1] / "cases" / "wham-examples"
LINES = (FOLDER / "pinned.csv").read_text().splitlines()
PINNED = {row["model"]: row for row in csv.DictReader(line for line in LINES if line[0] != "#")}
CASES = sorted(path.stem for path in FOLDER.glob("ex*.yaml"))


def test_every_converged_fit_has_a_case():
    assert {name for name, row in PINNED.items() if row["converged"] == "yes"} <= set(CASES)


@pytest.mark.slow
@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize("name", CASES)
def test_example_matches(name):
    fit = otolith.fit(otolith.load(FOLDER / f"{name}.yaml"), uncertainty=False)
    assert fit.converged
    assert fit.nll == pytest.approx(float(PINNED[name]["nll"]), abs=1e-4)
    assert fit.model.layout.theta.size == int(PINNED[name]["n_fixed"])


@pytest.mark.slow
@pytest.mark.usefixtures("shared")
def test_tweedie_matches_to_the_figures_that_are_pinned():
    fit = otolith.fit(otolith.load(FOLDER / "tweedie.yaml"), uncertainty=False)
    assert fit.converged
    assert fit.nll == pytest.approx(2418.76, abs=0.005)
