"""What a review panel sees first, and the figures that it asks for."""

import json
import re

import numpy as np
import pytest
from cli.running import cli
from report.pages import Read, value

import otolith
from otolith.report.page import Flagged, Page, Table, write_page
from otolith.report.scorecard import of_diagnostics
from otolith.report.sections.cohorts import successive_ages


@pytest.mark.slow
def test_the_first_screen_has_the_advice_the_status_and_working_links(awkward):
    results = awkward[1]
    html = (results / "report.html").read_text("utf-8")
    first = html.partition("<header>")[2].partition("</header>")[0]
    ices = json.loads((results / "projection.json").read_text())["ices"]
    status = json.loads((results / "refpoints.json").read_text())["status"]
    advised = re.search(r"Advice for (\d+): a catch of ([\d,]+)", first)
    assert int(advised[1]) == ices["advice_year"]
    assert value(advised[2]) == pytest.approx(ices["options"][0]["catch"], abs=0.5)
    ratio = re.search(r"SSB in \d+ is ([\d.]+) times", first)[1]
    assert value(ratio) == pytest.approx(status["ssb_ratio"]["estimate"], rel=5e-3)
    assert first.count("-score") == 10 and "<img" in first
    assert set(re.findall('href="#([^"]+)"', html)) <= set(re.findall('id="([^"]+)"', html))


@pytest.mark.slow
def test_the_plus_group_is_marked_and_the_settings_are_in_words(awkward):
    page = Read(awkward[1] / "report.html")
    assert ["Year", *"1234567", "8+"] in page.rows
    assert page.row("Recruitment")[0].startswith("A random walk")


@pytest.mark.parametrize(("flagged", "tone"), [(3, "good"), (9, "warning")])
def test_residuals_are_doubted_only_if_more_tests_fail_than_by_chance(flagged, tone):
    names = ["mean", "variance", "normality", "age_correlation", "year_correlation"]
    test = {name: {"p": 0.5} for name in names} | {"cohort_correlation": None}
    tests = [test | {"flagged": ["mean"] if n < flagged else []} for n in range(12)]
    (score,) = of_diagnostics(None, {"osa.json": {"tests": tests, "level": 0.05, "n_failed": 0}})
    assert (score.finding, score.tone) == (
        f"{flagged} of 60 tests fail; about 3 would by chance.",
        tone,
    )


def test_cohorts_are_followed_along_the_diagonal_and_not_into_the_plus_group():
    strength = np.exp(np.random.default_rng(1).normal(size=14))
    numbers = np.array([[strength[y - a + 3] * 0.5**a for a in range(4)] for y in range(10)])
    pairs = successive_ages({1: "1", 2: "2", 3: "3", 4: "4+"}, numbers)
    assert list(pairs) == ["Age 1 to 2", "Age 2 to 3"]
    for younger, older in pairs.values():
        np.testing.assert_allclose(older - younger, np.log(0.5))


def test_a_long_table_is_folded_but_its_marked_rows_show(browser, tmp_path):
    rows = [[f"row{n}x", Flagged(n) if n == 25 else n] for n in range(30)]
    text = browser.visit(write_page(Page("", [Table("", ["a", "b"], rows)], []), tmp_path)).text
    assert "row0x" in text and "row25x" in text and "row20x" not in text


def test_compare_overlays_this_year_on_last_year(example, tmp_path):
    last = otolith.fit(otolith.load(example, "data.years=1985-2023"))
    this = otolith.fit(example, like=last)
    for name, fit in {"last": last, "this": this}.items():
        otolith.save(fit, tmp_path / name)
    assert cli("compare", tmp_path / "last", tmp_path / "this", "-o", tmp_path).code == 0
    page = Read(tmp_path / "compare.html")
    revision = this.series["ssb"].estimate[-2] / last.series["ssb"].estimate[-1] - 1
    assert page.row("this")[1] == f"{revision:+.1%}" and "AIC is not compared" in page.text
    assert (tmp_path / "compare_figures" / "runs.png").exists()
