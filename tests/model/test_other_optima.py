"""The optima that a search looks for beside the one that it has found."""

import numpy as np
import pytest
from model.cases import ROOT, stock_of

import otolith
from otolith.assessment.rivals import best_of_rivals
from otolith.assessment.stages import Search
from otolith.assessment.sunken_curves import start_by_scaled_curves
from otolith.config.load import load_with
from otolith.diagnostics.simulation import drawn

pytestmark = pytest.mark.slow


@pytest.mark.usefixtures("shared")
def test_a_search_that_is_caught_at_a_knife_edge_goes_on_to_whams_optimum():
    stock = otolith.load(ROOT / "tests/cases/wham/snemayt-sel-blocks.yaml")
    best = otolith.fit(stock)
    width = "fleets.fleet1.selectivity.width"
    sharp = otolith.fit(otolith.load(stock.path, [f"{width}.fixed=0.1"]))
    caught = otolith.fit(stock, start=sharp.estimates | {width: -30.0})
    assert [held.name for held in caught.verdict.held] == [width]
    assert caught.nll > best.nll + 1
    search = Search(caught.model, caught.laplace, np.ones(len(caught.at.theta), bool))
    assert best_of_rivals(search, caught.optimum).nll == pytest.approx(-814.220846, abs=1e-5)


@pytest.mark.usefixtures("shared")
def test_a_limb_that_turns_into_a_step_is_taken_there_without_a_crawl():
    """Its a50 and width would otherwise creep along their valley for some 50 steps."""
    full = otolith.fit(ROOT / "benchmarks/speed/cases/whitehake.yaml")
    rng = np.random.default_rng(1)
    stock = [drawn(full, rng, conditional=True)[0] for _ in range(3)][-1]
    steps = []
    refit = otolith.fit(stock, like=full, uncertainty=False, progress=lambda *x: steps.append(x))
    assert refit.converged and len(steps) < 25
    assert "surveys.NEFSC_Fall.selectivity.width" in [held.name for held in refit.verdict.held]


@pytest.mark.usefixtures("shared")
def test_a_smooth_f_ends_at_the_better_of_its_two_optima():
    data = otolith.load(ROOT / "tests/cases/sam/ccgomyt.yaml").data
    stock = load_with(ROOT / "benchmarks/studies/thirteen-stocks/a4a/ccgomyt.yaml", data=data)
    best = otolith.fit(stock, uncertainty=False)
    layout = best.model.layout
    first = otolith.fit(stock, start=layout.named(layout.start), uncertainty=False)
    assert first.converged and best.converged
    assert best.nll < first.nll - 50
    assert best.series["fbar"].estimate.mean() < first.series["fbar"].estimate.mean() / 2


def test_a_sunken_curve_that_is_scaled_and_lowered_again_gives_the_same_likelihood():
    stock = stock_of("example", "preset=wham", "fleet_defaults.selectivity.form=double_logistic")
    plain = otolith.fit(stock).required()
    search = Search(plain.model, plain.laplace, np.ones(len(plain.at.theta), bool))
    start = start_by_scaled_curves(search, plain.at)
    assert plain.model.state(start).selectivity["catch"].max() < 0.99
    assert plain.laplace.solve(start.theta, start.u).nll == pytest.approx(plain.nll, abs=1e-3)
