"""Spline bases against mgcv's model matrices and scipy's natural splines."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import CubicSpline

from otolith.config.settings.parameter import Spline
from otolith.model.parameters.splines import design

YEARS, AGES = np.arange(1981, 2021), np.arange(1, 11)
YEAR, AGE = np.repeat(YEARS, len(AGES)), np.tile(AGES, len(YEARS))

# From mgcv 1.8-41: the rank of each formula's model matrix on this grid, and the sum of squares
# of cos(i^2), i = 0..399, that it explains. `young` is age <= 2 and `late` is year >= 2005.
MGCV = {
    "s(age,k=3)": ([{"age": 3}], 3, 1.611106741),
    "s(age,k=5) + s(year,k=20)": ([{"age": 5}, {"year": 20}], 24, 11.76575080),
    "s(year,k=35)": ([{"year": 35}], 35, 16.28472326),
    "te(age,year,k=c(4,15))": ([{"age": 4, "year": 15}], 60, 26.18081335),
    "te(age,year,k=c(3,7)) + s(age,k=6)": ([{"age": 3, "year": 7}, {"age": 6}], 25, 13.52338263),
    "factor(age) + s(year,k=8,by=young)": (
        [{"age": "each"}, {"year": 8, "ages": "1-2"}],
        17,
        8.767623854,
    ),
    "factor(age) + s(year,k=6,by=factor(age))": ([{"age": "each", "year": 6}], 60, 29.87972791),
    "s(age,k=4,by=late) + year": ([{"age": 4, "years": "2005+"}, {"year": 2}], 6, 5.590970441),
    "s(year,k=30,by=late)": ([{"year": 30, "years": "2005+"}], 17, 11.93030844),
    "te(age,year,k=c(3,12),by=late)": ([{"age": 3, "year": 12, "years": "2005+"}], 22, 9.09823118),
    "te(age,year,k=c(3,30),by=late)": ([{"age": 3, "year": 30, "years": "2005+"}], 43, 17.4107449),
}


def basis(*terms, years=YEARS, ages=AGES):
    return design([Spline(**term) for term in terms], years, ages)


def spans(columns, values):
    return np.allclose(columns @ (columns.T @ values) / len(columns), values, atol=1e-7)


@pytest.mark.parametrize("formula", MGCV)
def test_span_is_mgcvs(formula):
    terms, rank, explained = MGCV[formula]
    columns = basis(*terms)
    assert columns.shape == (400, rank)
    scores = columns.T @ np.cos(np.arange(400.0) ** 2)
    assert scores @ scores / 400 == pytest.approx(explained, rel=1e-6)


def test_tensor_product_holds_products_of_natural_splines():
    rng = np.random.default_rng(0)
    in_age = CubicSpline(np.linspace(1, 10, 5), rng.normal(size=5), bc_type="natural")
    in_year = CubicSpline(np.linspace(1981, 2020, 9), rng.normal(size=9), bc_type="natural")
    assert spans(basis({"age": 5, "year": 9}), in_age(AGE) * in_year(YEAR))
    assert not spans(basis({"age": 5, "year": 8}), in_age(AGE) * in_year(YEAR))


def test_size_two_is_a_line():
    columns = basis({"age": 2}, {"year": 2})
    assert columns.shape[1] == 3
    assert spans(columns, 3 + AGE - 0.1 * YEAR)


def test_a_basis_is_capped_at_the_number_of_members():
    assert np.array_equal(basis({"age": 15}), basis({"age": "each"}))
    assert basis({"age": 4, "year": 3}, years=[2000, 2001], ages=[1]).shape == (2, 2)
    assert basis({"age": 1}, years=[2000], ages=[1]).tolist() == [[1.0]]


def test_a_term_outside_the_grid_adds_nothing():
    assert basis({"year": 5, "years": "2050+"}).shape == (400, 1)


TERM = st.fixed_dictionaries(
    {
        "age": st.sampled_from([1, 2, 3, 4, 7]),
        "year": st.sampled_from([1, 2, 3, 10, 25, "each"]),
        "ages": st.sampled_from([None, None, 1, "4+"]),
        "years": st.sampled_from([None, None, "1990-1994", "2005+"]),
    }
)


@given(st.lists(TERM, min_size=1, max_size=3))
def test_columns_are_orthogonal_and_hold_every_term(terms):
    columns = basis(*terms)
    assert np.allclose(columns.T @ columns / 400, np.eye(columns.shape[1]), atol=1e-10)
    assert np.allclose(columns[:, 0], 1)
    assert all(spans(columns, basis(term)) for term in terms)
    assert basis(*terms, *terms).shape == columns.shape


def test_columns_do_not_depend_on_where_the_years_start():
    terms = {"age": 4, "year": 9}, {"year": 12, "ages": 1}
    assert np.allclose(basis(*terms), basis(*terms, years=YEARS - 1977), atol=1e-7)
