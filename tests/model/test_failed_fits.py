"""A fit that fails names its cause, and the remedy that it names works."""

import re

import pytest
from model.cases import ROOT, stock_of

import otolith

YELLOWTAIL = ROOT / "tests" / "cases" / "wham" / "snemayt-base.yaml"
TOTALS_ALONE = (
    "fleet_defaults.edits=[{of: composition, years: 1995-2012, drop: true}]",
    "survey_defaults.edits=[{years: 1995-2012, drop: true}]",
    "fleets.fishery.selectivity.blocks.recent=null",
)


def failed_check(fit):
    (check,) = (check for check in fit.verdict.checks if check.passed is False)
    return check


def test_states_without_a_mode_are_named_with_the_worst_term():
    check = failed_check(otolith.fit(stock_of("wham", "fleets.fishery.fishing.annual_f=400")))
    assert check.stage == "inner"
    assert check.at_fault[0] == "survival.deviations"
    assert re.search(r"\[\d{4},", check.at_fault[1])
    assert "parameters.csv" in check.remedy


@pytest.mark.slow
def test_years_of_catch_totals_alone_are_named_and_the_remedy_works():
    check = failed_check(otolith.fit(stock_of("asap", *TOTALS_ALONE)))
    assert check.detail.startswith("18 years (1995-2012) have catch totals alone")
    settings = [text.replace(": ", "=", 1) for text in re.findall("`([^`]*: [^`]*)`", check.remedy)]
    assert len(settings) == 3
    assert otolith.fit(stock_of("asap", *TOTALS_ALONE, *settings)).converged


@pytest.mark.slow
@pytest.mark.usefixtures("shared")
def test_a_degenerate_likelihood_names_the_process_and_the_remedy_works():
    key, steps = "fleets.fleet1.selectivity.deviations", []
    stock = otolith.load(YELLOWTAIL, [f"{key}={{}}"])
    check = failed_check(otolith.fit(stock, progress=lambda *step: steps.append(step)))
    assert "degenerate" in check.detail
    assert check.remedy.startswith(f"Simplify `{key}`:")
    assert len(steps) < 200
    assert otolith.fit(otolith.load(YELLOWTAIL, [f"{key}.sd=0.3"])).converged


@pytest.mark.usefixtures("shared")
def test_a_start_that_leads_a_dispersion_to_collapse_is_told_so():
    config = ROOT / "tests" / "cases" / "wham-examples" / "ex4-m2.yaml"
    name = "fleets.fleet1.composition.dispersion"
    check = failed_check(otolith.fit(otolith.load(config), start={name: -1.0}))
    assert check.at_fault == (name,)
    assert "`fleets.fleet1.selectivity.deviations`" in check.remedy
