"""Stages steer a search, and leave its model alone."""

import numpy as np
import pytest
from model.cases import fit_of, stock_of

from otolith.assessment.fit import fit
from otolith.assessment.stages import Search, Stage
from otolith.model.observations.base import with_samples

SHORT = "asap", "data.years=2010-2024", "fleets.fishery.selectivity.blocks.recent=null"


def test_a_stage_holds_what_it_is_told_to_and_the_last_search_frees_it():
    direct = fit_of(*SHORT)
    layout = direct.model.layout
    held = np.array(["catchability" in name for name in layout.theta.names])
    index = int(np.argmax(held))
    search = Search(direct.model, direct.laplace, np.ones(len(held), bool))
    start = search.through([Stage(held, {index: direct.at.theta[index] + 1})], layout.start)
    assert start.theta[index] == direct.at.theta[index] + 1
    assert (start.theta == layout.start.theta).sum() == held.sum() - 1
    assert search.descend(start).nll == pytest.approx(direct.nll, abs=1e-6)


def test_first_year_numbers_that_run_to_zero_are_pinned_whatever_their_units():
    data = stock_of(*SHORT).data
    oldest = data.ages[-2:]
    for name, samples in {**data.fleets, **data.surveys}.items():
        at_age = samples.at_age.copy()
        at_age[0, -2:] = at_age[1, -1] = 0.0
        data = with_samples(data, name, at_age=at_age)
    # A million times the catch leaves a whole fish far too few to matter.
    data = with_samples(data, "fishery", total=1e6 * data.fleets["fishery"].total)
    pinned = fit(stock_of(*SHORT, data=data))
    empty = f"initial_numbers.numbers.fixed={{{oldest[0]}+: 0}}"
    assert pinned.converged
    assert {f"initial_numbers.numbers[{age}]" for age in oldest} <= {
        held.name for held in pinned.verdict.held if held.status == "pinned"
    }
    assert pinned.nll == pytest.approx(fit(stock_of(*SHORT, empty, data=data)).nll, abs=1e-4)
