"""A fit that fails names its cause, and the remedy that it names works."""

import re

import numpy as np
import pytest
from model.cases import ROOT, stock_of

import otolith
from otolith.assessment.input_checks.confounding import confounded
from otolith.model.graph import Model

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


def test_years_of_catch_totals_alone_draw_a_warning_before_the_fit():
    def causes(*settings):
        stock = stock_of("wham", *settings)
        return [own.cause for own in confounded(Model(stock.config, stock.data))]

    assert causes() == []
    assert "18 years (1995-2012) have catch totals alone" in causes(*TOTALS_ALONE[:2])[0]


def under_wham(source, folder):
    otolith.init(source, folder / "stock.yaml", preset="wham")
    return folder / "stock.yaml"


@pytest.mark.slow
def test_ages_that_only_the_plus_group_shows_are_named_and_the_remedy_works(shared, tmp_path):
    tilefish = under_wham(shared / "stocks/asap/rebuilt/tilefish.dat", tmp_path)
    settings = [
        f"{g}_defaults.composition.distribution=logistic_normal" for g in ("fleet", "survey")
    ]
    check = failed_check(otolith.fit(otolith.load(tilefish, settings)))
    assert check.detail.startswith("no data of 1971, the first year, tell its two oldest ages")
    (remedy,) = re.findall("`(.*)`", check.remedy)
    assert otolith.fit(otolith.load(tilefish, [*settings, remedy.replace(": ", "=")])).converged


def test_the_f_of_a_year_with_catch_has_no_floor_that_could_hold_a_growing_stock():
    stock = stock_of("wham")
    layout = Model(stock.config, stock.data).layout
    yearly = [index for index, name in enumerate(layout.theta.names) if "annual_f" in name]
    assert yearly and np.isneginf(layout.boundaries().lower[yearly]).all()


@pytest.mark.slow
def test_a_stock_whose_size_the_data_leave_open_is_told_so_and_the_remedy_works(shared, tmp_path):
    config = under_wham(shared / "stocks/asap/rebuilt/butterfish.dat", tmp_path)
    simple = "survival.deviations=null"
    check = failed_check(otolith.fit(otolith.load(config, [simple])))
    assert check.detail.startswith("the data do not set the size of the stock")
    assert otolith.fit(otolith.load(config, [simple, f"{check.at_fault[0]}.fixed=0.1"])).converged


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


@pytest.mark.slow
def test_survival_is_named_beside_another_process_where_ages_are_absorbed(shared, tmp_path):
    settings = [
        f"{g}_defaults.composition.distribution=logistic_normal" for g in ("fleet", "survey")
    ]
    settings.append("natural_mortality.deviations={over_years: ar1, groups: all}")
    config = under_wham(shared / "stocks/asap/usmackerel-2021/RUN4.DAT", tmp_path)
    failure = otolith.fit(otolith.load(config, settings)).verdict.failure
    assert "Simplify `natural_mortality.deviations`, `survival.deviations`: remove" in failure


@pytest.mark.slow
def test_a_pinned_sd_that_would_go_on_lowering_the_nll_says_so(shared, tmp_path):
    """The first year's numbers are fixed effects, and so can match that year's index exactly."""
    settings = [
        f"{g}_defaults.composition.distribution=logistic_normal" for g in ("fleet", "survey")
    ]
    settings.append("survival.deviations={over_years: ar1, over_ages: ar1}")
    fit = otolith.fit(otolith.load(under_wham(shared / "stocks/iceherring", tmp_path), settings))
    assert fit.converged
    said = [held.name for held in fit.verdict.held if "do not compare its AIC" in held.meaning]
    assert said == ["surveys.Acoustic.total.sd"]
