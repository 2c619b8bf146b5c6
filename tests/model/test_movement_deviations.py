"""Movement that deviates by age or year, against the annual cycle written out again."""

import numpy as np
import pytest
from model.cases import Case
from numpy.testing import assert_allclose
from scipy import special, stats

MOVE = "stocks.north.movement.autumn"


@pytest.mark.parametrize("keys", ["over_years: constant", "groups: all", "over_years: iid"])
def test_the_share_that_moves_deviates_on_the_logit_scale(keys):
    case = Case("regions", f"{MOVE}={{rate: 0.2, deviations: {{sd: 0.5, {keys}}}}}")
    deviations = case.states(f"{MOVE}.deviations")
    density = stats.norm.logpdf(deviations, 0, 0.5).sum()
    assert case.terms[f"{MOVE}.deviations"] == pytest.approx(-density)

    stock = case.state.stocks["north"]
    n, north, south = stock.numbers, stock.year.z("north"), stock.year.z("south")
    # All are home after 3 months. A share leaves after 8, and spends the last 4 in the south.
    home = n["north"] * np.exp(-north / 4) + n["south"] * np.exp(-south / 4)
    share = special.expit(special.logit(0.2) + deviations)
    away = home * np.exp(-north * 5 / 12) * share * np.exp(-south / 3)
    assert_allclose(n["south"][1:, 1:-1], away[:-1, :-2])
