import numpy as np
from numpy.testing import assert_allclose

from otolith.advice.harvest_rule import closed_below, limited_catch, rule_fbar


def test_f_rises_in_a_line_from_the_floor():
    ssb = np.array([0.0, 500, 600, 900, 2000])
    assert_allclose(rule_fbar(ssb, 0.3, 900.0, 500.0, 0.06), [0.06, 0.06, 0.12, 0.3, 0.3])
    assert_allclose(rule_fbar(ssb, 0.3, 1000.0), [0, 0.15, 0.18, 0.27, 0.3])


def test_a_grid_of_rules_meets_many_draws():
    targets, triggers = np.array([[0.2], [0.4]]), np.array([[100.0], [400.0]])
    found = rule_fbar(np.array([50.0, 200, 800]), targets, triggers)
    assert_allclose(found, [[0.1, 0.2, 0.2], [0.05, 0.2, 0.4]])


def test_a_fishery_closes_only_below_the_limit():
    assert_allclose(closed_below(np.full(3, 0.2), np.array([99.0, 100, 101]), 100.0), [0, 0.2, 0.2])


def test_catch_stays_within_its_limits_unless_they_are_lifted():
    catch = np.array([50.0, 110, 200])
    assert_allclose(limited_catch(catch, 100.0, -20, 25), [80, 110, 125])
    assert_allclose(limited_catch(catch, 100.0, -20, 25, catch > 100), [50, 110, 125])
    assert_allclose(limited_catch(catch, 0.0, -20, 25), catch)
