"""Stages steer a search, and leave its model alone."""

import numpy as np
import pytest
from model.cases import fit_of

from otolith.assessment.stages import Search, Stage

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
