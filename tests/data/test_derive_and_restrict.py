from dataclasses import replace

import numpy as np
import pytest
from data.builders import asap_stock, lowestoft_stock
from numpy.testing import assert_allclose, assert_array_equal

from otolith.data.derive import incomplete_years, numbers_at_age, totals
from otolith.data.restrict import restrict
from otolith.data.stock import CovariateData, Samples, TagData
from otolith.errors import InputError

NA = np.nan
AGES = np.array([1, 2, 3])
WEIGHT = np.tile([1.0, 2.0, 4.0], (3, 1))
AT_AGE = np.array([[9, 2, 4], [9, NA, 8], [9, NA, NA]])
SAMPLES = Samples(name="s", region="stock", years=(1, 3), ages=(2, 3), at_age=AT_AGE)


def test_totals_sum_the_ages_covered():
    assert_array_equal(totals(SAMPLES, "numbers", WEIGHT, AGES), [6, 8, NA])
    assert_array_equal(totals(SAMPLES, "biomass", WEIGHT, AGES), [20, 32, NA])
    assert_array_equal(incomplete_years(SAMPLES, AGES), [False, True, False])


def test_a_total_sets_the_level():
    weighed = replace(SAMPLES, total=np.array([10.0, 0, 5]), total_units="biomass")
    assert_allclose(numbers_at_age(weighed, WEIGHT, AGES), [[NA, 1, 2], [NA, NA, 0], [NA] * 3])
    by_weight = replace(weighed, at_age_units="biomass", total_units="numbers")
    assert_allclose(numbers_at_age(by_weight, WEIGHT, AGES)[0], [NA, 5, 5])
    assert_allclose(totals(by_weight, "biomass", WEIGHT, AGES), [30, 0, NA])


def test_a_peel_forgets_everything_later():
    years, ones = np.array([1991, 1992, 1993]), np.ones(3)
    tags = TagData(
        release_year=years - 1,
        recapture_year=years,
        year_class=years - 3,
        scanned=ones,
        released=ones,
        recaptured=ones,
        kind=years * 0,
    )
    sst = CovariateData(years=years, values=ones)
    data = replace(asap_stock(1), tags=tags, covariates={"sst": sst})
    peeled = restrict(data, years=(1990, 1992))
    discards = peeled.fleets["anglers"].discards
    assert discards.years == (1990, 1992)
    assert_array_equal(discards.at_age, data.fleets["anglers"].discards.at_age[:3])
    assert_array_equal(peeled.stocks["stock"].maturity, data.stocks["stock"].maturity[:3])
    assert_array_equal(peeled.covariates["sst"].values, [1, 1, NA])
    assert_array_equal(peeled.tags.recapture_year, [1991, 1992])


def test_a_survey_left_empty_is_dropped_and_told():
    data = lowestoft_stock(1)
    youngest = int(data.ages[0])
    cut = restrict(data, ages=(youngest, youngest))
    assert list(cut.surveys) == ["Eggs"]
    assert "'IBTS Q1' has no data" in str(cut.notices[-1])
    with pytest.raises(InputError, match="not among"):
        restrict(data, years=(1980, 1992))
