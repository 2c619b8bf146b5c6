"""The fit, simulations, reference points and projections share one annual cycle and one state."""

from dataclasses import replace

import numpy as np
import pytest
from model.cases import Case, data_of, fit_of, stock_of
from numpy.testing import assert_allclose

import otolith
from otolith.advice.basis import Basis
from otolith.advice.future import ProjectedYear, first_year
from otolith.advice.projection import Projector
from otolith.advice.reference import References
from otolith.engine import Laplace
from otolith.model.population.dynamics import Year
from otolith.model.simulate import draw_states
from otolith.model.state import StockState


def with_biology(data, **factors):
    biology = data.stocks["stock"]
    changed = {name: getattr(biology, name) * factor for name, factor in factors.items()}
    return replace(data, stocks={"stock": replace(biology, **changed)})


def outcomes(fit):
    simulated = fit.model.state(draw_states(fit.model, fit.at, np.random.default_rng(1)))
    projected = otolith.project(fit)["scenarios"]["last_f"]
    return {
        "fit": fit.series["ssb"].estimate,
        "simulation": simulated.ssb(),
        "f40": otolith.refpoints(fit)["f40"]["estimate"],
        "projection": [projected[name]["estimate"] for name in ("ssb", "catch")],
    }


@pytest.mark.slow
def test_a_term_added_to_survival_reaches_everything(monkeypatch):
    """A further 0.1 in Z must give what a table of M that is higher by 0.1 gives."""
    data, plain = data_of("example"), outcomes(fit_of("example"))
    m = data.stocks["stock"].natural_mortality
    higher = with_biology(data, natural_mortality=(m + 0.1) / m)
    expected = outcomes(otolith.fit(stock_of("example", data=higher)))

    z = Year.z
    monkeypatch.setattr(Year, "z", lambda year, region: z(year, region) + 0.1)
    for name, found in outcomes(otolith.fit(stock_of("example"))).items():
        assert_allclose(found, expected[name], rtol=1e-4, err_msg=name)
        assert not np.allclose(found, plain[name], rtol=0.01), name


def test_one_recording_serves_other_biology():
    settings = "recruitment={model: beverton_holt, form: steepness}", "preset=wham"
    case = Case("example", *settings)
    factors = {"natural_mortality": 1.2, "maturity": 0.9, "stock_weight": 1.1, "spawning_weight": 2}
    other = Case("example", *settings, data=with_biology(case.data, **factors))
    problem = replace(case.model.problem(), inputs=case.model.inputs | case.model.tables)
    laplace = Laplace(problem).with_inputs(other.model.tables)
    found = laplace.components(case.at.theta, case.at.u)
    assert found == pytest.approx(other.model.terms(case.at.theta, case.at.u, other.model.inputs))
    assert found != pytest.approx(case.terms)


def last_year_as_projected(state, n):
    """A fit's last year, as `n` equal draws."""

    def copies(table):
        return np.repeat(table[-1:], n, axis=0)

    def each(tables):
        return {name: copies(table) for name, table in tables.items()}

    stocks = {}
    for name, own in state.stocks.items():
        biology = own.year.biology._make(table[-1] for table in own.year.biology)
        year = replace(own.year, biology=biology, fishing=each(own.year.fishing))
        stocks[name] = StockState(year, each(own.numbers))
    fleets = {
        n: replace(x, weight=x.weight[-1], landed=x.landed[-1]) for n, x in state.fleets.items()
    }
    return replace(
        state,
        f=each(state.f),
        stocks=stocks,
        fleets=fleets,
        selectivity=each(state.selectivity),
        covariates=each(state.covariates),
        projected=True,
    )


@pytest.mark.parametrize("config", ["sam", "wham", "mixed", "regions", "tags", "fleet-sum"])
def test_a_projected_year_is_observed_as_a_fitted_one_is(config):
    case, rng = Case(config), np.random.default_rng(1)
    projected = last_year_as_projected(case.state, 4000)
    for observation in case.model.observations:
        drawn = observation.draw(projected, rng)
        assert len(drawn) == 4000
        assert np.isfinite(drawn).any()
        fitted = observation.fitted(case.state)
        if observation.kind == "tags":
            release = case.data.tags.release_year
            assert drawn.mean() > 0
            assert drawn.shape[1] == (release == release.max()).sum()
        elif observation.years[-1] == case.data.years[-1] and observation.seen[-1].all():
            centre = np.mean if observation.kind == "composition" else np.median
            assert_allclose(centre(drawn, axis=0), fitted.predicted[-1], rtol=0.06, atol=0.02)
            if fitted.sd is not None:
                assert_allclose(np.log(drawn).std(axis=0), fitted.sd[-1], rtol=0.06)


def test_a_projection_yields_a_state_that_can_be_observed():
    fit = fit_of("example")
    advised = replace(fit, stock=stock_of("example", "advice.projection.method=simulation"))
    future = Projector(References(Basis(advised)), 2100, seed=0).central
    state = ProjectedYear(future, first_year(future), future.draws.f("future")).state
    drawn = {o.source: o.draw(state, np.random.default_rng(1)) for o in fit.model.observations}

    f, stock = state.f["catch"], state.stocks["stock"]
    z = f + fit.stock.data.stocks["stock"].natural_mortality[-5:].mean(axis=0)
    errors = np.log(drawn["catch"] / (f / z * (1 - np.exp(-z)) * stock.numbers["stock"]))
    sd = fit.model.observations[0].fitted(fit.model.state(fit.at)).sd[-1]
    assert abs(errors.mean(axis=0) / sd).max() < 4 / np.sqrt(len(errors))
    assert_allclose(errors.std(axis=0), sd, rtol=0.1)
    assert all(len(table) == len(f) for table in drawn.values())
