import csv
import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from cli.running import FAILS, cli
from scipy.stats import norm

import otolith
from otolith.assessment.catches import reported_catch
from otolith.data.lowestoft.files import read_table


@pytest.fixture(scope="module")
def exported(example_fit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    otolith.export(example_fit, folder)
    return folder


@pytest.fixture(scope="module")
def results(example_results):
    return json.loads((example_results / "results.json").read_text())


def column(root, name):
    return np.array([float(row.findtext(name, "nan")) for row in root.findall("Fish_Data")])


def table(example, name):
    return np.loadtxt(example.parent / f"{name}.dat", skiprows=5)


def test_the_xml_has_the_estimates_and_intervals_of_the_level_it_states(exported, results):
    root = ElementTree.parse(exported / "standard_graphs.xml").getroot()
    level = float(root.findtext("ConfidenceIntervalDefinition").rstrip("%")) / 100
    names = {"ssb": "StockSize", "fbar": "FishingPressure", "recruitment": "Recruitment"}
    for key, name in names.items():
        series = results["series"][key]
        spread = np.exp(norm.ppf(0.5 + level / 2) * np.array(series["log_se"]))
        for prefix, factor in ("Low_", 1 / spread), ("", 1), ("High_", spread):
            expected = np.array(series["estimate"]) * factor
            np.testing.assert_allclose(column(root, prefix + name)[:-1], expected, rtol=1e-7)
    fields = ("AssessmentYear", "Fage", "RecruitmentUnits", "StockSizeUnits", "ContactPerson")
    assert [root.findtext(field) for field in fields] == ["2025", "3-6", "NE3", "t", ""]


def test_the_xml_has_the_stock_of_the_assessment_year(exported, example_fit):
    last = ElementTree.parse(exported / "standard_graphs.xml").findall("Fish_Data")[-1]
    projected = otolith.project(example_fit)["scenarios"]["last_f"]
    assert last.findtext("Year") == "2025" and last.find("FishingPressure") is None
    for key, name in ("biomass", "TBiomass"), ("recruitment", "Recruitment"):
        assert float(last.findtext(name)) == pytest.approx(projected[key]["estimate"][0])
        assert float(last.findtext(f"Low_{name}")) == pytest.approx(projected[key]["lower"][0])
    # Some F precedes spawning, and the two projections assume a different one.
    assert float(last.findtext("StockSize")) == pytest.approx(projected["ssb"]["estimate"][0], 0.02)


def test_a_custom_series_comes_from_a_file(example_fit, tmp_path):
    (tmp_path / "own.csv").write_text("year,CustomSeries1\n2023,7.5\n2024,8\n")
    fields = {"CustomSeriesName1": "Eggs", "CustomSeries1": tmp_path / "own.csv"}
    otolith.export(example_fit, tmp_path, ["sag"], fields)
    root = ElementTree.parse(tmp_path / "standard_graphs.xml").getroot()
    assert root.findtext("CustomSeriesName1") == "Eggs"
    np.testing.assert_equal(column(root, "CustomSeries1")[-4:], [np.nan, 7.5, 8, np.nan])


def test_the_xml_has_the_catches_of_the_data(exported, example):
    root = ElementTree.parse(exported / "standard_graphs.xml").getroot()
    numbers, landed = table(example, "cn"), table(example, "lf")
    parts = {"Catches": (1, "cw"), "Landings": (landed, "lw"), "Discards": (1 - landed, "dw")}
    for name, (share, weight) in parts.items():
        expected = (numbers * share * table(example, weight)).sum(axis=1)
        np.testing.assert_allclose(column(root, name), [*expected, np.nan], rtol=1e-7)


def test_a_catch_is_unknown_where_one_fleet_of_several_lacks_it(example):
    data = otolith.load(example).data
    fleet = data.fleets["catch"]
    gaps = np.where((data.years == 2010) | (data.years < 2000), np.nan, 1)[:, None]
    late = replace(fleet, at_age=fleet.at_age * gaps, years=(2000, 2024))
    ratio = reported_catch(replace(data, fleets={"a": fleet, "b": late}))["catch"]
    ratio /= reported_catch(data)["catch"]
    np.testing.assert_allclose(ratio, [1] * 15 + [2] * 10 + [np.nan] + [2] * 14)


def test_the_long_table_has_each_series_once_in_its_first_module(exported, results):
    with open(exported / "stockplotr.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows[0]) == 34 and all(all(row.values()) for row in rows)
    labels = {"ssb": "spawning_biomass", "fbar": "fishing_mortality", "biomass": "biomass"}
    for key, label in labels.items():
        own = [row for row in rows if row["label"] == label]
        own = [row for row in own if row["module_name"] == own[0]["module_name"]]
        assert [float(row["estimate"]) for row in own] == results["series"][key]["estimate"]
        assert [float(row["uncertainty"]) for row in own] == results["series"][key]["log_se"]
        assert {(row["uncertainty_label"], row["era"]) for row in own} == {("cv", "time")}


@pytest.fixture(scope="module")
def long_table(exported):
    with open(exported / "stockplotr.csv") as file:
        rows = list(csv.DictReader(file))
    return lambda **cells: [float(r["estimate"]) for r in rows if cells.items() <= r.items()]


def test_the_long_table_has_selectivity_deviations_and_discards(long_table, results, example):
    f = np.array(results["f_at_age"][-1])
    assert long_table(label="selectivity", fleet="catch", year="2024") == pytest.approx(f / f.max())
    assert max(long_table(label="selectivity", fleet="spring")) == 1
    steps = np.diff(np.log(results["series"]["recruitment"]["estimate"]))
    assert long_table(label="recruitment_deviations") == pytest.approx(steps)
    discarded = (1 - table(example, "lf")) * table(example, "dw")
    observed = (table(example, "cn") * discarded).sum(axis=1)
    assert long_table(label="discard_observed") == pytest.approx(observed)
    dead = np.reshape(long_table(label="catch_dead"), discarded.shape)
    assert long_table(label="discard_predicted") == pytest.approx((dead * discarded).sum(axis=1))


def test_the_long_table_has_reference_points_and_projections(long_table, example_fit):
    points, scenarios = otolith.refpoints(example_fit), otolith.project(example_fit)["scenarios"]
    for label, key in ("fishing_mortality", "fbar40"), ("spawning_biomass", "ssb40"):
        assert long_table(label=f"{label}_target", year="NA") == [points[key]["estimate"]]
    catch = long_table(label="catch", era="fore", module_name="PROJECTION_last_f")
    assert catch == scenarios["last_f"]["catch"]["estimate"]


@pytest.mark.slow
def test_advice_that_cannot_be_given_costs_only_its_rows(fitted):
    ran = cli("export", "stock.yaml", "--set", "advice.projection.scenarios={a: {fbar: fmsy}}")
    assert ran.code == 0 and "has no projections" in ran.err
    assert "spawning_biomass_target" in Path("results/stockplotr.csv").read_text()


def test_the_lowestoft_files_give_back_the_ssb(exported, example, results):
    n, f = (read_table(exported / f"{name}_at_age.dat") for name in ("numbers", "f"))
    assert (n.grid.years, n.grid.ages) == ((1985, 2024), (1, 8))
    sw, mo, nm, pf, pm = (table(example, name) for name in ("sw", "mo", "nm", "pf", "pm"))
    ssb = (n.values * np.exp(-pf * f.values - pm * nm) * sw * mo).sum(axis=1)
    np.testing.assert_allclose(ssb, results["series"]["ssb"]["estimate"])


def test_a_name_stays_text_and_steers_no_path(fitted):
    name = "../<b>&=cmd"
    ran = cli("export", "stock.yaml", "--json", "--set", f"name={json.dumps(name)}")
    assert "Using the fit" in ran.err and {Path(f).parent.name for f in ran.json["files"]} == {
        "results"
    }
    code = ElementTree.parse("results/standard_graphs.xml").findtext("StockCode")
    assert code == "../<b>&=cmd"


def test_fields_come_from_the_command_line_and_then_from_the_config(fitted):
    fields = ["--sag-field", "StockCode=cod.27.21", "--sag-field", "Blim=9e4"]
    fields += ["--set", "advice.reference_points.agreed={blim: 1, fmsy: 0.25}"]
    ran = cli("export", "stock.yaml", "--format", "sag", "--json", *fields)
    assert ran.json["files"] == ["results/standard_graphs.xml"]
    root = ElementTree.parse("results/standard_graphs.xml")
    assert (root.findtext("StockCode"), float(root.findtext("Blim"))) == ("cod.27.21", 9e4)
    assert (root.findtext("FMSY"), root.findtext("Bpa")) == ("0.25", None)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--format", "stockplot"], "'stockplotr'"),
        (["--sag-field", "Fmsy"], "NAME=VALUE"),
        (["--sag-field", "Stockcode=x"], "'StockCode'"),
        (["--sag-field", "StockSize=1"], "follows from the fit"),
        (["--sag-field", "IBC=absent.csv"], "absent.csv"),
        (["--sag-field", "FMSY=0,3"], "Give a number"),
        (["--sag-field", "ConfidenceIntervalDefinition=90%"], "follows from the fit"),
        (["--sag-field", "FMSY=0.3", "--format", "lowestoft"], "no effect"),
    ],
)
def test_a_wrong_request_is_refused_before_any_fit(here, arguments, words):
    ran = cli("export", "stock.yaml", *arguments)
    assert ran.code == 2 and words in ran.err and not Path("results").exists()


def test_a_fit_that_failed_is_not_exported(here):
    assert cli("export", "stock.yaml", *FAILS).code == 3
    assert not list(Path("results").glob("*.xml"))


@pytest.mark.slow
def test_each_region_has_its_own_lowestoft_files(root, tmp_path):
    fit = otolith.fit(otolith.load(root / "configs/regions.yaml"))
    otolith.export(fit, tmp_path)
    north, south = (read_table(tmp_path / f"numbers_at_age_{r}.dat") for r in ("north", "south"))
    np.testing.assert_allclose(north.values + south.values, otolith.results(fit)["numbers_at_age"])
