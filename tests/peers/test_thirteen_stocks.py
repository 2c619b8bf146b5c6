"""Cells of the 13-stock study, against the rho that the study's own programs gave."""

import csv

import pytest
from ruamel.yaml import YAML

import otolith
from otolith.diagnostics.runner import Runner

SYSTEMS = {"a4a": "a4asca", "asap": "ASAP", "wham": "WHAM"}
METRICS = {"ssb": "SSB", "fbar": "Fbar", "recruitment": "R"}


def only(path, source, system):
    """Overrides that leave one cell of a study."""
    names = YAML(typ="safe").load(path)["stocks"]
    others = [f"stocks.{name}=null" for name in names if name != source]
    return [*others, f"stocks.{source}.estimation=[{system}]", "withheld_years=0"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "system", "stock"),
    [
        ("nscod", "a4a", "NScod"),  # its basis in year shrinks in the peels
        ("gomcod_wham", "wham", "GOMcod"),  # its SSB is at catch weights
        ("gomcod_asap", "asap", "GOMcod"),  # it has five peels
    ],
)
def test_rho_is_the_published_one(shared, root, source, system, stock):
    path = root / "benchmarks/studies/thirteen-stocks.yaml"
    study = otolith.run_study(path, overrides=only(path, source, system), runner=Runner())
    (run,) = study["runs"]
    with (shared / "stocks/published/Mohnrhodb.csv").open(newline="") as file:
        published = {
            row["metric"]: float(row["rho"])
            for row in csv.DictReader(file)
            if (row["stock"], row["model"]) == (stock, SYSTEMS[system])
            and row["file"] != "sep-mohn.txt"
        }
    for name, metric in METRICS.items():
        assert run[f"rho_{name}"] == pytest.approx(published[metric], abs=0.001)
