"""A refit on another model's recording is the fit that its own recording gives."""

from dataclasses import replace

import numpy as np
import pytest
from model.cases import fit_of, stock_of
from numpy.testing import assert_allclose, assert_array_equal

import otolith
from otolith.config.load import with_data
from otolith.diagnostics.peels import peeled, withheld, without_survey
from otolith.diagnostics.refit import run_of
from otolith.diagnostics.simulation import drawn
from otolith.engine import recording
from otolith.model.observations.base import with_samples

slow = pytest.mark.slow


@pytest.fixture
def recordings(monkeypatch):
    """The problems that are recorded from now on."""
    made, record = [], recording.Recording.__init__

    def counted(self, problem):
        made.append(problem)
        record(self, problem)

    monkeypatch.setattr(recording.Recording, "__init__", counted)
    return made


def with_gaps(stock):
    name, survey = next(iter(stock.data.surveys.items()))
    at_age = survey.at_age.copy()
    at_age[-4], at_age[-7, 2] = np.nan, np.nan
    return with_data(stock, with_samples(stock.data, name, at_age=at_age))


LESS = {
    "peel": lambda stock: peeled(stock, 3),
    "hindcast": lambda stock: withheld(stock, stock.data.years[-4]),
    "leave-out": lambda stock: without_survey(stock, "spring"),
    "gaps": with_gaps,
}


def assert_is_own_fit(found, full):
    own = otolith.fit(found.stock, start=full.estimates).required()
    assert found.converged
    assert found.nll == pytest.approx(own.nll, abs=1e-6)
    assert found.optimum.pinned == own.optimum.pinned
    assert_allclose(found.at.theta, own.at.theta, atol=1e-4)
    assert_allclose(found.at.u, own.at.u, atol=1e-4)


@pytest.mark.parametrize("less", LESS)
@pytest.mark.parametrize("config", ["example", pytest.param("wham", marks=slow)])
def test_less_data_need_no_recording(config, less, recordings):
    full = fit_of(config)
    recordings.clear()
    found = otolith.fit(LESS[less](full.stock), like=full, uncertainty=False)
    run_of(found)
    assert not recordings
    assert_is_own_fit(found, full)
    # It is a whole fit all the same, and records its own model if that is asked for.
    assert abs(found.laplace.gradient(found.optimum.mode)[found.optimum.estimated]).max() < 1e-4


@slow
@pytest.mark.parametrize(
    ("less", "settings"),
    [
        # The unfished SSB rests on the mean biology of all years.
        ("peel", ["recruitment={model: beverton_holt, form: steepness, steepness: {fixed: 0.8}}"]),
        # The Laplace approximation of these states' densities is not exact.
        ("peel", ["recruitment.deviations.heavy_tails=0.1"]),
        ("hindcast", ["surveys.spring.at_age.variance_power={fixed: 0.8}"]),
        # The states of dropped years would pull on this sd.
        ("peel", ["recruitment.deviations.sd={random: true, prior: {median: 0.5, sd: 0.5}}"]),
        # The gap would break the chain of correlations.
        ("gaps", ["surveys.spring.at_age.correlation=ar"]),
        ("leave-out", ["surveys.spring.at_age.sd={prior: {median: 0.5, sd: 0.5}}"]),
    ],
)
def test_where_that_is_not_exact_the_model_is_recorded(less, settings, recordings):
    stock = stock_of("example", *settings)
    full = otolith.fit(with_growth(stock, 0.01)).required()
    recordings.clear()
    found = otolith.fit(LESS[less](full.stock), like=full, uncertainty=False)
    assert len(recordings) == 1
    assert_is_own_fit(found, full)


def with_growth(stock, rate):
    """Fish grow heavier, and M rises, from year to year."""
    ((name, own),) = stock.data.stocks.items()
    trend = np.exp(rate * np.arange(len(stock.data.years)))[:, None]
    fields = "stock_weight", "spawning_weight", "natural_mortality"
    changed = replace(own, **{field: getattr(own, field) * trend for field in fields})
    return with_data(stock, replace(stock.data, stocks={name: changed}))


@slow
def test_a_template_serves_other_biology_sample_sizes_and_cvs(recordings):
    full = fit_of("wham")
    other = with_growth(drawn(full, np.random.default_rng(1), conditional=True)[0], 0.005)
    survey = other.data.surveys["spring"]
    changes = {"sample_size": 2 * survey.sample_size, "cv": 1.5 * survey.cv}
    other = with_data(other, with_samples(other.data, "spring", **changes))
    template = otolith.Template.of(full.stock)
    recordings.clear()
    found = [
        otolith.fit(stock, like=full, template=template, uncertainty=False)
        for stock in (other, peeled(other, 2), other)
    ]
    assert not recordings
    assert_is_own_fit(found[0], full)
    assert_is_own_fit(found[1], full)
    # Neither the template's own data nor its earlier use leave a trace.
    afresh = otolith.fit(other, like=full, template=otolith.Template.of(other), uncertainty=False)
    assert_array_equal(found[2].at.theta, afresh.at.theta)
