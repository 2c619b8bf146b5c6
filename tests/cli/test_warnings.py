"""Each kind of slip draws a warning that says where it is, and every command passes it on."""

import json
import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import typer
from cli.running import append, cli, edit_line, scale_lines

import otolith
from otolith.assessment.input_checks import gather
from otolith.cli.app import commands
from otolith.config.load import with_data
from otolith.model.graph import Model

ALL_YEARS, LAST = range(6, 46), 45
"""Lines of the sample stock's tables, which run from 1985 to 2024."""


def warnings(*overrides, config="stock.yaml"):
    """By label."""
    found = otolith.validate(config, overrides)
    assert found.valid, found.problems
    return {warning.label: warning for warning in found.warnings}


def scale_cell(file, line, column, factor):
    edit_line(file, line, lambda w: [*w[:column], float(w[column]) * factor, *w[column + 1 :]])


def place(warning):
    return Path(warning.location.file).name, warning.location.line


@pytest.mark.parametrize(
    ("file", "line", "column", "factor", "label"),
    [
        ("sw.dat", LAST, 4, 1000, "stock/stock_weight/2024/age 5"),
        ("sw.dat", 20, 7, 0.1, "stock/stock_weight/1999/age 8"),
        ("cw.dat", 6, 0, 10, "catch/weight/1985/age 1"),
        ("nm.dat", 44, 2, 10, "stock/natural_mortality/2023/age 3"),
        ("mo.dat", LAST, 5, 0.1, "stock/maturity/2024/age 6"),
        ("cn.dat", LAST, 3, 10, "catch/at_age/2024/age 4"),
        ("cn.dat", 25, 2, 0.01, "catch/at_age/2004/age 3"),
        ("survey.dat", 43, 1, 100, "spring/at_age/2024/age 1"),
    ],
)
def test_one_wrong_cell_is_named_with_its_line(here, file, line, column, factor, label):
    scale_cell(file, line, column, factor)
    found = warnings()
    assert list(found) == [f"outlier/{label}"]
    year, age = label.split("/")[2:]
    assert place(found[f"outlier/{label}"]) == (file, line)
    assert f"in {year} at {age}" in found[f"outlier/{label}"].cause


def line_of(file, number):
    return Path(file).read_text().splitlines()[number - 1].split()


@pytest.mark.parametrize(
    ("file", "change", "label"),
    [
        ("sw.dat", lambda w: [0] * 8, "zero/stock/stock_weight/2024"),
        ("cw.dat", lambda w: [*w[:3], 0, *w[4:]], "zero/catch/weight/2024/age 4"),
        ("mo.dat", lambda w: [0] * 8, "zero/stock/maturity/2024"),
        ("nm.dat", lambda w: [0] * 8, "zero/stock/natural_mortality/2024"),
        ("cn.dat", lambda w: line_of("cn.dat", 40), "repeated/catch/at_age/2024"),
        ("sw.dat", lambda w: [*w[1:], w[-1]], "shifted/stock/stock_weight/2024"),
        ("mo.dat", lambda w: [0, *w[:-1]], "shifted/stock/maturity/2024"),
        ("cn.dat", lambda w: [float(x) / 10 for x in w], "jump/catch/at_age/2024"),
    ],
)
def test_one_wrong_row_is_named_with_its_line(here, file, change, label):
    edit_line(file, LAST, change)
    assert place(warnings()[label]) == (file, LAST)


@pytest.mark.parametrize("file", ["sw.dat", "nm.dat", "cn.dat"])
def test_a_column_in_other_units(here, file):
    for line in ALL_YEARS:
        scale_cell(file, line, 4, 100)
    (warning,) = warnings().values()
    assert re.fullmatch("age_pattern/.*/age 5", warning.label) and place(warning) == (file, 6)


@pytest.mark.parametrize(
    "files",
    [("mo.dat", "nm.dat"), ("sw.dat", "nm.dat"), ("sw.dat", "mo.dat"), ("cn.dat", "cw.dat")],
)
def test_swapped_tables(here, files):
    for file, text in zip(files, [Path(file).read_text() for file in reversed(files)], strict=True):
        Path(file).write_text(text)
    found = otolith.validate("stock.yaml").warnings
    assert {place(warning)[0] for warning in found} & set(files)


def test_many_odd_cells_make_one_warning(here):
    scale_lines("mo.dat", ALL_YEARS, 100)
    (warning,) = warnings().values()
    assert "2023 age 6 (line 44)" in warning.cause and "and 35 more" in warning.cause


@pytest.mark.parametrize("form", ["asap3", "csv"])
def test_the_line_is_that_of_the_value_in_other_formats(here, form):
    edit_line("nm.dat", 30, lambda words: [*words[:2], 7.654, *words[3:]])
    file = otolith.convert("stock.yaml", form, "other").files[0]
    Path("other.yaml").write_text(f"data: {{{form}: {file.as_posix()}}}\n")
    _, line = place(warnings(config="other.yaml")["outlier/stock/natural_mortality/2009/age 3"])
    assert "7.654" in file.read_text().splitlines()[line - 1]


def test_the_line_is_that_of_the_value_in_a_wide_table(here):
    scale_cell("sw.dat", 30, 2, 1000)
    for name in ("cn", "sw", "mo"):
        table = np.c_[1985:2025, np.loadtxt(f"{name}.dat", skiprows=5)]
        np.savetxt(f"{name}.csv", table, "%g", ",", header="year,1,2,3,4,5,6,7,8", comments="")
    Path("wide.yaml").write_text(
        "data:\n  tables:\n    fleets: {catch: {at_age: cn.csv}}\n"
        "    biology: {natural_mortality: 0.2, maturity: mo.csv, stock_weight: sw.csv}\n"
    )
    found = warnings(config="wide.yaml")
    assert place(found["outlier/stock/stock_weight/2009/age 3"]) == ("sw.csv", 26)


@pytest.fixture(scope="module")
def with_totals(root):
    return otolith.load(root / "configs/wham.yaml")


@pytest.mark.parametrize(
    ("field", "last_year_only", "factor", "label"),
    [
        ("cv", False, 100, "percent/autumn/cv"),
        ("cv", True, 100, "outlier/autumn/cv/{year}"),
        ("total", True, 1000, "jump/autumn/total/{year}"),
        ("sample_size", False, 0, "dropped/autumn/sample_size"),
        ("sample_size", True, 0, "dropped/autumn/sample_size/{year}"),
    ],
)
def test_totals_cvs_and_sample_sizes(with_totals, field, last_year_only, factor, label):
    data = with_totals.data
    values = getattr(data.surveys["autumn"], field).copy()
    values[-1 if last_year_only else slice(None)] *= factor
    surveys = data.surveys | {"autumn": replace(data.surveys["autumn"], **{field: values})}
    stock = with_data(with_totals, replace(data, surveys=surveys))
    found = gather.warnings(gather.before_fit(stock, Model(stock.config, stock.data)))
    where = {warning.label: place(warning) for warning in found}
    file, line = where[label.format(year=data.years[-1])]
    assert file == "stock.dat" and line


def test_years_in_the_column_of_effort(here):
    for line, year in enumerate(range(1988, 2025), 7):
        edit_line("survey.dat", line, lambda words, year=year: [year, *words[1:]])
    assert place(warnings()["years_as_effort/spring"]) == ("survey.dat", 7)


def test_proportions_that_would_be_fitted_as_amounts(here):
    for line in ALL_YEARS:
        edit_line("cn.dat", line, lambda w: [100 * float(x) / sum(map(float, w)) for x in w])
    assert "percent/catch/at_age" in warnings()


@pytest.mark.parametrize(
    ("override", "kind"),
    [
        ("advice.ices.intermediate.catch=40.000", "scale"),
        ("advice.ices.tac=40000000", "scale"),
        ("advice.reference_points.agreed.blim=80", "scale"),
        ("advice.status.fbar=22", "scale"),
        ("advice.biology.stock_weight=[100, 300, 700, 1000, 2000, 3000, 4000, 5000]", "scale"),
        ("advice.ices.tac_steps=[-0.15, 0.15]", "percent"),
        ("surveys.spring.total.cv=20", "percent"),
        ("natural_mortality.rate=0.3", "no_effect"),
        ("surveys.spring.catchability.groups=[20-30]", "no_effect"),
        ("diagnostics.leave_out.surveys=[sprng]", "no_effect"),
        ("advice.fleets={trawl: {}}", "no_effect"),
    ],
)
def test_settings_that_are_off_scale_or_match_nothing(here, override, kind):
    key = override.partition("=")[0]
    assert any(label.startswith(f"{kind}/{key}") for label in warnings(override))


def test_ages_among_the_defaults_must_match_in_one_survey(here):
    groups = "survey_defaults.catchability.groups"
    (warning,) = warnings(f"{groups}=[20-30]").values()
    assert "'20-30' matches nothing" in warning.cause
    assert warnings(f"{groups}=[5-6]", "surveys.autumn.ages=1-4") == {}


def test_two_warnings_about_one_key_are_both_given(here):
    found = otolith.validate("stock.yaml", ["surveys.spring.catchability.groups=[20, 30]"])
    assert len(found.warnings) == 2


def test_fair_advice_draws_no_warning(here):
    advice = "{ices: {intermediate: {catch: 40000}, tac: 0}, status: {fbar: 0.2, ssb: 110000}}"
    assert warnings(f"advice={advice}") == {}


@pytest.mark.parametrize(
    ("gear", "by_age"),
    [
        ("surveys.spring", "surveys.spring.catchability=each"),
        ("fleets.catch", "fleets.catch.fishing.deviations.groups=each"),
    ],
)
def test_selectivity_times_another_factor_by_age(here, gear, by_age):
    curve = f"{gear}.selectivity={{form: by_age}}"
    assert list(warnings(curve, by_age)) == [f"confounded/{gear}.selectivity"]
    assert warnings(curve, by_age.replace("each", "all")) == {}


def test_names_given_to_fit_must_match(example_fit):
    stock = example_fit.stock
    with pytest.raises(otolith.InputError, match=r"Did you mean 'recruitment\.deviations\.sd'"):
        otolith.fit(stock, hold={"recruitment.deviation.sd": math.log(0.5)})
    fit = otolith.fit(stock, like=example_fit, start=example_fit.estimates | {"typo": 0.0})
    assert [row["label"] for row in otolith.results(fit)["warnings"]] == ["no_effect/start"]


def test_an_accepted_cell_does_not_hide_another(here):
    scale_cell("sw.dat", 20, 4, 1000)
    append("stock.yaml", "accept_warnings: [outlier/stock/stock_weight/1999]\n")
    ran = cli("validate", "stock.yaml", "--fail-on-warning")
    assert ran.code == 0 and "warning: " not in ran.err and "are not shown" in ran.err
    scale_cell("sw.dat", 12, 4, 1000)
    assert list(warnings()) == ["outlier/stock/stock_weight/1991/age 5"]


def test_every_command_that_loads_a_config_can_fail_on_a_warning():
    for name, command in typer.main.get_command(commands()).commands.items():
        offered = any("--fail-on-warning" in parameter.opts for parameter in command.params)
        assert offered == (name not in ("init", "convert", "schema"))


@pytest.mark.slow
def test_a_reused_fit_is_warned_of_too(fitted):
    assert cli("refpoints", "stock.yaml", "--fail-on-warning").code == 0
    slip = "advice.status.ssb=110"
    ran = cli("refpoints", "stock.yaml", "--set", slip, "--fail-on-warning", "--quiet")
    assert ran.code == 1 and re.search("warning: .*110 is far from", ran.err)
    (row,) = json.loads(Path("results/results.json").read_text())["warnings"]
    assert row["label"] == "scale/advice.status.ssb" and Path("results/refpoints.json").exists()


@pytest.mark.slow
def test_a_warning_reaches_stderr_the_results_and_the_report(here):
    scale_cell("sw.dat", LAST, 4, 1000)
    Path("again.yaml").write_text("extends: stock.yaml\n")
    Path("study.yaml").write_text("stocks: {own: {config: stock.yaml}}\nestimation: {same: {}}\n")
    for command in (
        "fit stock.yaml",
        "report stock.yaml",
        "retro stock.yaml --peels 1",
        "compare results again.yaml",
        "check stock.yaml --update",
        "study study.yaml -o study",
    ):
        ran = cli(*command.split(), "--fail-on-warning")
        assert (ran.code, ran.err.count("warning: sw.dat, line 45: ")) == (1, 1), command
    (row,) = json.loads(Path("results/results.json").read_text())["warnings"]
    assert (row["file"], row["line"]) == ("sw.dat", LAST)
    page = Path("results/report.html").read_text("utf-8")
    assert page.index("sw.dat, line 45") < page.index("The fit converged")
    assert cli("fit", "stock.yaml").code == 0


def test_a_gross_residual_in_the_last_year(example_fit):
    data = example_fit.stock.data
    at_age = data.surveys["spring"].at_age.copy()
    at_age[-1, 2] *= 20
    surveys = data.surveys | {"spring": replace(data.surveys["spring"], at_age=at_age)}
    model = Model(example_fit.stock.config, replace(data, surveys=surveys))
    (warning,) = gather.after_fit(model, example_fit.at)
    assert (warning.label, warning.location.line) == ("residual/spring/at_age/2024/age 3", 43)
    assert otolith.results(example_fit)["warnings"] == []


@pytest.mark.slow
def test_real_stocks_draw_few_warnings_about_their_values(shared, root):
    """Each of these has a value some 25 times or more from those around it."""
    odd = {"neahaddock", "nssherring-sepf", "nssherring-weights", "usatlherring", "wbss"}
    odd |= {"wbss-split", "wbss-split-forecast", "summerflounder", "bsb-run34"}
    configs = sorted((root / "tests/cases").rglob("*.yaml"))
    assert {path.stem for path in configs if gather.data_warnings(otolith.load(path).data)} <= odd
