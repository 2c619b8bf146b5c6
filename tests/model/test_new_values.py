"""A model that is given new values is the model that those data would have had."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from model.cases import ROOT, fit_of, stock_of
from numpy.testing import assert_array_equal

import otolith
from otolith.config.load import with_data
from otolith.model.graph import Model
from otolith.model.new_values import with_new_values
from otolith.model.observations.base import with_samples
from otolith.model.simulate import draw_data


def model_and_new_data(stock):
    model = Model(stock.config, stock.data)
    return model, draw_data(model, model.layout.start, np.random.default_rng(0))


def assert_is_own_model(reused, config, data):
    own = Model(config, data)
    at = own.layout.start
    assert reused.layout.named(at) == own.layout.named(at)
    assert reused.terms(at.theta, at.u, reused.inputs) == own.terms(at.theta, at.u, own.inputs)
    assert reused.notices == own.notices
    for a, b in zip(reused.observations, own.observations, strict=True):
        assert a.gear.samples is b.gear.samples
        assert_array_equal(a.fitted(reused.state(at)).observed, b.fitted(own.state(at)).observed)


def test_the_sample_stock_and_a_copy_of_it():
    stock = stock_of("example")
    model, data = model_and_new_data(stock)
    before = model.inputs
    for config, each in ((stock.config, data), pickle.loads(pickle.dumps((stock.config, data)))):
        assert_is_own_model(with_new_values(model, config, each), config, each)
    assert model.data is stock.data
    assert all(np.array_equal(x, before[name]) for name, x in model.inputs.items())


@pytest.mark.slow
def test_every_real_stock_that_sam_fits(shared):
    served = 0
    for path in sorted(ROOT.glob("tests/cases/sam*/*.yaml")):
        stock = otolith.load(path)
        model, data = model_and_new_data(stock)
        if reused := with_new_values(model, stock.config, data):
            assert_is_own_model(reused, stock.config, data)
            served += 1
    assert served >= 25


def with_cell(data, value):
    at_age = data.surveys["spring"].at_age.copy()
    at_age[-3, 1] = value
    return with_samples(data, "spring", at_age=at_age)


def with_higher_m(data):
    own = data.stocks["stock"]
    changed = replace(own, natural_mortality=1.1 * own.natural_mortality)
    return replace(data, stocks={"stock": changed})


@pytest.mark.parametrize(
    "change",
    [
        lambda data: with_cell(data, 0.0),
        lambda data: with_cell(data, np.nan),
        lambda data: with_samples(data, "spring", time=0.9),
        with_higher_m,
    ],
)
def test_any_other_change_takes_a_new_model(change):
    stock = stock_of("example")
    model, data = model_and_new_data(stock)
    assert with_new_values(model, stock.config, with_cell(data, 5.0))
    assert with_new_values(model, stock.config, change(data)) is None


def test_so_do_other_settings_and_selectivity_curves():
    model, data = model_and_new_data(stock_of("example"))
    assert with_new_values(model, stock_of("example", "fbar_ages=2-3").config, data) is None
    model, data = model_and_new_data(stock_of("wham"))
    assert with_new_values(model, model.config, data) is None


def test_a_warm_refit_on_it_is_the_fit_from_scratch():
    full = fit_of("example")
    stock = with_data(full.stock, draw_data(full.model, full.at, np.random.default_rng(0)))
    warm, cold = otolith.fit(stock, like=full), otolith.fit(stock)
    assert warm.model.layout is full.model.layout
    assert warm.nll == pytest.approx(cold.nll, abs=1e-8)
    np.testing.assert_allclose(warm.series["ssb"].upper, cold.series["ssb"].upper, rtol=1e-4)
