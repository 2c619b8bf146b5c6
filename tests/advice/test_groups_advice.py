"""Two working groups' forecasts, from their saved fits and a few lines of config."""

import csv
import json

import pytest
from cli.running import cli

# ICES WGWIDE 2025. The catch of 2025 is a preliminary one, so there is no intermediate year.
BLUE_WHITING = """\
advice:
  average_years: {last: 3}
  selectivity_years: {last: 1}
  reference_points:
    agreed: {fmsy: 0.32, blim: 1500000, msy_btrigger: 2250000}
  projection:
    recruitment: {model: lognormal, years: 1996-2024, replace_last: 1}
  ices: {advice_year: 2026}
"""

# ICES WGWIDE 2024, in thousand tonnes.
HERRING = """\
fbar_weighting: numbers
advice:
  average_years: {last: 3}
  catch_weight_years: {last: 3}
  selectivity_years: {last: 1}
  projection:
    scenarios:
      plan: [{catch: 446.928}, {catch: 401.794}, {fbar: 0.14}, {fbar: 0.14}]
"""


def projected(shared, folder, name, settings):
    config = folder / "stock.yaml"
    assert cli("init", shared / f"stocks/saved-fits/{name}.RData", "-o", config).code == 0
    config.write_text(config.read_text() + settings)
    ran = cli("project", config, "-o", folder / "results")
    assert ran.code == 0, ran.err
    return config.read_text(), json.loads((folder / "results/projection.json").read_text())


@pytest.mark.slow
def test_the_blue_whiting_advice_for_2026(shared, tmp_path):
    config, document = projected(shared, tmp_path, "blue-whiting-2025", BLUE_WHITING)
    assert len(config.splitlines()) < 40
    advice, *others = document["ices"]["options"]
    assert (round(advice["catch"]), round(advice["ssb"])) == (851_344, 3_838_995)
    catches = {row["basis"]: row["catch"] for row in others}
    assert catches["F = F (2025)"] == pytest.approx(1_561_172, rel=1e-5)
    assert catches["SSB (2027) = Blim"] == pytest.approx(3_447_737, rel=1e-5)


@pytest.mark.slow
def test_the_herring_forecast(shared, tmp_path):
    _, document = projected(shared, tmp_path, "nssherring-2024", HERRING)
    assert document["settings"]["rows_from_files"] == {"maturity": [2025, 2026, 2027]}
    text = (shared / "reference/saved-fits/nssherring-2024-forecast.csv").read_text()
    theirs = list(csv.DictReader(text.splitlines()))
    for what, column in {
        "fbar": "fbar",
        "recruitment": "rec",
        "ssb": "ssb",
        "catch": "catch",
    }.items():
        expected = [float(row[f"{column}:median"]) for row in theirs]
        assert document["scenarios"]["plan"][what]["estimate"] == pytest.approx(expected, rel=0.01)
