"""The papers' models that have published estimates but no reference fit."""

import csv
from pathlib import Path

import numpy as np
import pytest

import otolith
from otolith.config.settings.parameter import Spline
from otolith.model.parameters.splines import design

CASES = Path(__file__).resolve().parents[1] / "cases"
POUNDS_PER_KG = 2.20462


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_penalised_whitefish_ssb_is_within_two_percent_of_the_published_fit(shared):
    published = rows(shared / "stocks/whitefish/sca_estimates.csv")
    fit = otolith.fit(otolith.load(CASES / "whitefish-penalised.yaml"))
    assert fit.converged
    assert fit.model.layout.u.size == 0
    pounds = fit.series["ssb"].estimate * POUNDS_PER_KG
    np.testing.assert_allclose(pounds, [float(row["ssb_lb"]) for row in published], rtol=0.02)


def test_penalised_whitefish_with_the_authors_spawning_time_has_their_m(shared):
    stock = otolith.load(CASES / "whitefish-penalised.yaml", ["data.spawning_time=0.838"])
    m = np.exp(otolith.fit(stock).estimates["natural_mortality.rate"])
    assert m == pytest.approx(0.183811, abs=1e-4)


def test_a4a_north_sea_cod_follows_the_published_series(shared):
    published = rows(shared / "stocks/published/timeseriesdb.csv")
    fit = otolith.fit(otolith.load(CASES / "a4a/nscod-2017.yaml"))
    assert fit.converged
    for name, metric in (("ssb", "SSB"), ("fbar", "Fbar")):
        wanted = ("NScod", "a4asca te", metric)
        theirs = [
            float(r["value"]) for r in published if (r["stock"], r["model"], r["metric"]) == wanted
        ]
        assert np.median(abs(fit.series[name].estimate / theirs - 1)) < 0.05


def test_a4a_gomcod_has_the_first_and_last_values_of_the_study_s_final_run(shared):
    """From state-space/GOMcod/a4asca/tab1.csv in ices-eg/wg_MGWG, which these settings made."""
    series = otolith.fit(otolith.load(CASES / "a4a/gomcod.yaml")).required().series
    np.testing.assert_allclose(series["ssb"].estimate[[0, -1]], [23377.5, 17405.3], rtol=0.05)
    np.testing.assert_allclose(series["fbar"].estimate[[0, -1]], [0.59722, 0.025532], rtol=0.05)


@pytest.mark.parametrize(
    ("n_years", "basis", "size"),
    [
        (35, {"per_year": 0.5}, 17),
        (34, {"per_year": 0.5}, 17),
        (33, {"per_year": 0.5}, 16),
        (32, {"per_year": 0.5, "plus": 7.5}, 23),
        (100, {"per_year": 0.29}, 29),
        (4, {"per_year": 0.5, "plus": -3}, 1),
    ],
)
def test_a_basis_can_follow_the_number_of_years(n_years, basis, size):
    years, ages = range(1900, 1900 + n_years), range(1, 5)
    growing = design([Spline(age=3, year=basis)], years, ages)
    np.testing.assert_array_equal(growing, design([Spline(age=3, year=size)], years, ages))


def test_a_term_without_its_own_level_adds_shape_alone():
    years, ages = range(2000, 2006), range(1, 6)
    periods = ("2000-2002", "2003+")
    columns = design([Spline(age=3, years=p, own_level=False) for p in periods], years, ages)
    assert columns.shape[1] == 1 + 2 + 2
    yearly_mean = columns.reshape(6, 5, -1).mean(axis=1)
    np.testing.assert_allclose(yearly_mean - yearly_mean[0], 0, atol=1e-12)
