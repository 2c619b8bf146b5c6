"""Survival, ageing and movement, against plain loops."""

import numpy as np
import pytest
from model.cases import Case, data_of, stock_of
from numpy.testing import assert_allclose
from scipy.integrate import quad_vec

from otolith.assessment.fit import fit
from otolith.data.written import regions
from otolith.model.population.cohorts import numbers_by_year, one_year_older, per_recruit

NO_MOVES = "stocks.north.movement={autumn: null, spring: null}"


def as_transfer(matrices):
    """From an array whose first two axes are origin and destination."""
    names = "abc"[: len(matrices)]
    return {(x, y): matrices[i, j] for i, x in enumerate(names) for j, y in enumerate(names)}


def a_year_on(numbers, matrices, recruits, plus_group):
    """Regions by ages."""
    survivors = np.einsum("ia,ija->ja", numbers, matrices)
    later = np.roll(survivors, 1, axis=1)
    later[:, 0] = recruits * np.eye(len(numbers))[0]
    later[:, -1] += plus_group * survivors[:, -1]
    return later


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize("n_regions", [1, 3])
@pytest.mark.parametrize(("n_years", "n_ages"), [(3, 2), (4, 6), (8, 3), (9, 3), (21, 4)])
def test_cohorts_and_equilibrium(n_years, n_ages, n_regions, plus_group):
    rng = np.random.default_rng(n_years)
    matrices = rng.uniform(0.1, 0.9, (n_regions, n_regions, n_years, n_ages)) / n_regions
    numbers, recruits = [rng.uniform(1, 9, (n_regions, n_ages))], rng.uniform(1, 9, n_years - 1)
    for year in range(n_years - 1):
        numbers.append(a_year_on(numbers[-1], matrices[:, :, year], recruits[year], plus_group))
    first = dict(zip("abc", numbers[0], strict=False))
    found = numbers_by_year(first, {"a": recruits}, as_transfer(matrices), plus_group)
    assert_allclose(list(found.values()), np.swapaxes(numbers, 0, 1))

    steady = np.array(list(per_recruit(as_transfer(matrices[:, :, 0]), "a", plus_group).values()))
    assert_allclose(a_year_on(steady, matrices[:, :, 0], 1.0, plus_group), steady)

    survivors = np.einsum("ia,ija->ja", steady, matrices[:, :, 0])
    assert_allclose(one_year_older(survivors, plus_group), steady[:, 1:])


@pytest.mark.parametrize("plus_group", [True, False])
def test_survival_deviations_are_from_last_years_survivors(plus_group):
    case = Case("example", "survival.deviations.sd=0.2", f"plus_group={plus_group}")
    survivors = (case.n * np.exp(-case.z))[:-1]
    survivors[:, -2] += plus_group * survivors[:, -1]
    errors = np.log(case.n[1:, 1:] / survivors[:, :-1]) / 0.2
    expected = (errors**2 / 2 + np.log(0.2 * np.sqrt(2 * np.pi))).sum()
    assert case.terms["survival.deviations"] == pytest.approx(expected)


@pytest.mark.parametrize("moves_seen", ["after_season", "all_season"])
def test_fish_are_conserved_without_mortality(moves_seen):
    back = "stocks.north.movement.spring={seasons: 1-3, forced: 1, rate: 0.2}"
    case = Case("regions", back, f"moves_seen={moves_seen}")
    stock = case.model.stocks["north"]
    year = stock.year(case.at, stock.biology(case.at)._replace(natural_mortality=0.0))
    assert len(year.moves) == 3
    for time in np.linspace(0, 1, 13):
        assert sum(year.alive({"north": 70.0, "south": 30.0}, time).values()) == pytest.approx(100)
    assert year.alive({"north": 70.0, "south": 30.0}, 1.0)["south"] > 0


def test_a_moving_stock_month_by_month():
    case = Case("regions", "stocks.north.movement.autumn.rate=0.3")
    stock, biology = case.state.stocks["north"], case.data.stocks["north"]
    f = np.array([case.state.f[f"{region} fishery"] for region in ("north", "south")])
    alive = np.array([stock.numbers["north"], stock.numbers["south"]])
    z, catch = f + biology.natural_mortality, 0.0
    for month in range(1, 13):
        catch += quad_vec(lambda t, n=alive: f * n * np.exp(-t * z), 0, 1 / 12)[0]
        alive = alive * np.exp(-z / 12)
        moves = {3: [[1, 1], [0, 0]], 8: [[0.7, 0], [0.3, 1]]}.get(month, np.eye(2))
        alive = np.tensordot(moves, alive, 1)
        if month == 6:
            assert_allclose(stock.ssb, (alive[0] * biology.maturity * biology.stock_weight).sum(1))
    for i, region in enumerate(("north", "south")):
        assert_allclose(f[i] * stock.mean_numbers[region], catch[i])
        assert_allclose(stock.numbers[region][1:, 1:-1], alive[i, :-1, :-2])
        assert_allclose(stock.numbers[region][1:, -1], alive[i, :-1, -2:].sum(axis=1))


def test_without_movement_two_regions_are_two_separate_fits():
    data = data_of("regions")
    settings = "preset=asap", "initial_numbers.model=by_age"
    together = fit(stock_of("regions", NO_MOVES, *settings)).required()
    apart = {
        name: fit(stock_of("regions", "stocks.north=null", *settings, data=own)).required()
        for name, own in regions(data).items()
    }
    assert together.nll == pytest.approx(sum(one.nll for one in apart.values()), abs=1e-6)
    for name, one in apart.items():
        for quantity in ("ssb", "fbar", "recruitment", "catch"):
            joint, own = together.series_by_stock[name][quantity], one.series[quantity]
            assert_allclose(joint.estimate, own.estimate, rtol=1e-5)
            assert_allclose(joint.log_se, own.log_se, rtol=1e-3)
