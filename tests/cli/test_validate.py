import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cli.running import append, cli, edit_line, scale_lines

import otolith
from otolith.assessment.input_checks.gather import data_warnings

ALL_YEARS = range(6, 46)


def warnings(*overrides, config="stock.yaml", **options):
    found = otolith.validate(config, overrides, **options)
    assert found.valid, found.problems
    return "\n".join(map(str, found.warnings))


def test_the_sample_stock_is_valid_and_is_not_fitted(here, monkeypatch):
    monkeypatch.setattr("otolith.engine.Laplace.__init__", None)
    ran = cli("validate", "stock.yaml", "--json", "--fail-on-warning")
    assert ran.code == 0 and ran.json["valid"] and not Path("results").exists()
    used = {row["source"]: row["used"] for row in ran.json["observations"]}
    assert used == {"catch": 40 * 8, "spring": 37 * 6, "autumn": 196}


def test_problems_in_several_files_are_listed_at_once(here):
    edit_line("cn.dat", 9, lambda words: words[:-1])
    edit_line("sw.dat", 8, lambda words: words[:-2])
    append("stock.yaml", "recruitmnet: {}\nplus_grup: true\n")
    ran = cli("validate", "stock.yaml", "--json")
    places = {(problem["file"], problem["line"]) for problem in ran.json["problems"]}
    assert places == {("cn.dat", 9), ("sw.dat", 8), ("stock.yaml", 25), ("stock.yaml", 26)}
    assert ran.code == 2 and ran.err.count("error: ") == 4


def test_problems_in_several_parts_of_the_model_are_listed_at_once(here):
    overrides = [
        "fleets.catch.fishing.model=effort",
        "recruitment.deviations.sd=-1",
        "surveys.spring.measures=ssb",
    ]
    keys = [p.cause.split(".")[0] for p in otolith.validate("stock.yaml", overrides).problems]
    assert keys == ["fleets", "recruitment", "surveys"]


def test_each_dropped_observation_has_its_reason(here):
    edit_line("cn.dat", 10, lambda words: ["NA", 0, 0, *words[3:]])
    overrides = [
        "data.years=1985-2023",
        "fleets.catch.edits=[{years: 2000, ages: 2-5, drop: true}]",
        "surveys.spring.ages=1-5",
        "surveys.autumn.use=false",
    ]
    found = otolith.validate("stock.yaml", overrides)
    catch, spring, autumn = found.observations
    assert catch.dropped == {
        "missing": 1,
        "zero": 2,
        "dropped by an edit": 4,
        "outside data.years": 8,
    }
    assert catch.used == 320 - 15
    assert (spring.used, spring.dropped) == (180, {"outside its ages": 36, "outside data.years": 6})
    assert (autumn.used, sum(autumn.dropped.values())) == (0, 196)
    assert "0 in 1989 at age 3" in found.warnings[0].cause
    assert "1989 age 2 (line 10)" in found.warnings[0].cause


def test_totals_and_compositions_are_counted_by_year(here):
    edit_line("cn.dat", 10, lambda words: [0] * 7 + words[-1:])
    edits = "fleets.catch.edits=[{of: total, years: 2000-2002, drop: true}]"
    total, composition = otolith.validate("stock.yaml", ["preset=wham", edits]).observations[:2]
    assert (total.used, total.dropped) == (37, {"dropped by an edit": 3})
    assert (composition.used, composition.dropped) == (39, {"fish of only one age": 1})


@pytest.mark.parametrize(
    ("file", "lines", "factor", "words"),
    [
        ("cw.dat", ALL_YEARS, 1000, "weights of 'catch' are"),
        ("dw.dat", [20], 0.001, "discard weights of 'catch'"),
        ("sw.dat", range(41, 46), 1000, "-fold in 2020"),
        ("cn.dat", [45], 1000, "-fold in 2024"),
        ("mo.dat", ALL_YEARS, 100, "maturities of 'stock' are above 1"),
    ],
)
def test_likely_slips_are_warned_of(here, file, lines, factor, words):
    scale_lines(file, lines, factor)
    ran = cli("validate", "stock.yaml", "--fail-on-warning")
    assert words in ran.err and ran.code == 1
    assert cli("validate", "stock.yaml").code == 0


def test_a_survey_in_other_units_for_a_year_is_warned_of(here):
    edit_line("survey.dat", 43, lambda words: [0.001, *words[1:]])
    assert re.search(r"'spring' rise [\d,]+-fold in 2024", warnings())


def test_catch_at_age_is_held_against_a_file_of_tonnage(here):
    tonnes = (np.loadtxt("cn.dat", skiprows=5) * np.loadtxt("cw.dat", skiprows=5)).sum(axis=1)
    np.savetxt("caton.dat", tonnes, header="Catch\n1 1\n1985 2024\n1 8\n5", comments="")
    assert warnings(total_catch="caton.dat") == ""
    scale_lines("caton.dat", [21], 4)
    assert "0.25 times the total in 2000" in warnings(total_catch="caton.dat")


@pytest.mark.parametrize(
    ("unit", "slip", "words"),
    [(1, 1, None), (1000, 1, None), (1, 3, "3 times the total in 1990"), (0.001, 1, "1000 times")],
)
def test_catch_at_age_is_held_against_its_own_total(example, unit, slip, words):
    data = otolith.load(example).data
    fleet = data.fleets["catch"]
    at_age = fleet.at_age * unit * np.where(data.years == 1990, slip, 1)[:, None]
    total = (fleet.at_age * fleet.weight).sum(axis=1)
    fleet = replace(fleet, at_age=at_age, total=total, total_units="biomass")
    causes = [notice.cause for notice in data_warnings(replace(data, fleets={"catch": fleet}))]
    assert [words in cause for cause in causes] == ([True] if words else [])


@pytest.mark.parametrize(
    ("confounded", "cure", "words"),
    [
        (["natural_mortality.deviations={}"], "natural_mortality.deviations.sd=0.1", "same noise"),
        (
            ["fleets.catch.at_age.scaling=[{years: 1985-2024}]"],
            "fleets.catch.at_age.scaling=[{years: 1995-2024}]",
            "size of the stock",
        ),
        (["survey_defaults.use=false"], "surveys.spring.use=true", "no survey"),
        (
            ["preset=wham", "fleets.catch.total.sd={start: 0.1}"],
            "fleets.catch.total.sd.prior={median: 0.1, sd: 0.2}",
            "follow any catch",
        ),
        (
            ["preset=wham", "surveys.spring.catchability_deviations={}"],
            "surveys.spring.catchability_deviations.over_years=random_walk",
            "sum of their variance",
        ),
        (
            ["covariates.heat={file: heat.csv, deviations: {over_years: iid}}"],
            "covariates.heat.sd=0.1",
            "without memory",
        ),
    ],
)
def test_options_that_cannot_be_told_apart_are_warned_of(here, confounded, cure, words):
    Path("heat.csv").write_text("year,heat\n2000,1.5\n2001,2.5\n2002,0.5\n")
    assert words in warnings(*confounded)
    assert "[confounded" not in warnings(*confounded, cure)
