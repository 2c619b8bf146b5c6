"""Projections, against the equilibria they must reach and the equations written out again."""

from dataclasses import replace

import numpy as np
import pytest

import otolith
from otolith.advice.aims import aim_of
from otolith.advice.basis import Basis
from otolith.advice.projection import SSB, Projector
from otolith.advice.reference import References
from otolith.config.settings.targets import Target

EXAMPLE = "sample_data/example/stock.yaml"
RESAMPLED = {"recruitment": {"model": "resampled"}}
SLOW = pytest.mark.slow


def settled(fit, fbar, n_years=150):
    """The last year of a long deterministic projection."""
    references = References(Basis(fit))
    last = references.basis.first_year + n_years - 1
    projector = Projector(references, last, seed=0)
    aims = [aim_of(Target(fbar=fbar), references)] * n_years
    values = projector.run(projector.deterministic, aims)
    return {what: float(x[0]) for (what, year), x in values.items() if year == last}


@pytest.mark.parametrize(
    "case",
    [
        (EXAMPLE,),
        pytest.param(("configs/regions.yaml",), marks=SLOW),
        pytest.param((EXAMPLE, "plus_group=false"), marks=SLOW),
        pytest.param(("configs/a4a.yaml",), marks=SLOW),
        pytest.param(("configs/asap.yaml",), marks=SLOW),
        pytest.param(("configs/effort.yaml",), marks=SLOW),
        pytest.param(("configs/fleet-sum.yaml",), marks=SLOW),
    ],
    ids=" ".join,
)
def test_f40_settles_at_ssb40(assess, case):
    fit = assess(*case).under(projection=RESAMPLED)
    points, last = otolith.refpoints(fit), settled(fit, "f40")
    for stock, own in [(None, points), *points["by_stock"].items()]:
        group = "stock" if stock else "total"
        for what, key in {"ssb": "ssb40", "catch": "yield40", "fbar": "fbar40"}.items():
            assert last[group, stock, what] == pytest.approx(own[key]["estimate"], rel=1e-6)
    assert last[SSB] / settled(fit, 0)[SSB] == pytest.approx(0.4, rel=1e-6)


def assert_yields_msy(fit):
    points, last = otolith.refpoints(fit), settled(fit, "fmsy", 200)
    for what, key in {"catch": "msy", "ssb": "ssb_msy", "recruitment": "recruitment_msy"}.items():
        assert last["total", None, what] == pytest.approx(points[key]["estimate"], rel=1e-5)
    for factor in (0.9, 1.1):
        other = settled(fit, factor * points["fbar_msy"]["estimate"], 200)
        assert other["total", None, "catch"] < points["msy"]["estimate"]


@pytest.mark.slow
@pytest.mark.parametrize("curve", ["beverton_holt", pytest.param("ricker", marks=SLOW)])
def test_fmsy_yields_msy(assess, curve):
    assert_yields_msy(assess(EXAMPLE, f"recruitment={{model: {curve}, beta: 4.0e-6}}").fit)


@pytest.mark.parametrize("mature", [0.0, 0.5])
def test_recruits_of_the_same_years_spawning(assess, mature):
    stock = assess(EXAMPLE, "recruitment={model: beverton_holt, beta: 4.0e-6, lag: 0}")
    fit = stock.under(biology={"maturity": [mature, 0.5, 1, 1, 1, 1, 1, 1]})
    own = otolith.project(fit)["scenarios"]["last_f"]
    alpha = np.exp(fit.estimates["recruitment.alpha"])
    ssb = np.array(own["ssb"]["estimate"])
    assert own["recruitment"]["estimate"] == pytest.approx(alpha * ssb / (1 + 4e-6 * ssb))


def test_first_year_by_hand(sample):
    data, state = sample.fit.model.data, sample.state
    biology, fleet = data.stocks["stock"], data.fleets["catch"]
    alive = state.numbers[-1] * np.exp(-state.f["catch"][-1] - biology.natural_mortality[-1])
    numbers = np.array([70000, *alive[:-2], alive[-2] + alive[-1]])
    m, maturity, weight, catch_weight, f = (
        table[-3:].mean(axis=0)
        for table in (
            biology.natural_mortality,
            biology.maturity,
            biology.spawning_weight,
            fleet.weight,
            state.f["catch"],
        )
    )
    f = 0.3 * f / f[2:6].mean()
    before = biology.f_before_spawning[-1] * f + biology.m_before_spawning[-1] * m
    caught = numbers * f / (f + m) * (1 - np.exp(-f - m))
    landings = caught @ (fleet.landed_fraction[-3:].mean(0) * fleet.landing_weight[-3:].mean(0))
    own = sample.scenario(
        {"fbar": 0.3}, average_years={"last": 3}, recruitment={"known": {"2025": 70000}}
    )
    first = {key: own[key]["estimate"][0] for key in ("ssb", "catch", "landings", "discards")}
    assert first["ssb"] == pytest.approx(numbers * np.exp(-before) @ (maturity * weight))
    assert first["catch"] == pytest.approx(caught @ catch_weight)
    assert first["landings"] == pytest.approx(landings, rel=2e-3)
    assert first["landings"] + first["discards"] == pytest.approx(first["catch"])
    assert own["recruitment"]["log_se"][0] == 0


@pytest.mark.parametrize("what", ["catch", "landings"])
def test_the_f_of_a_catch_returns_that_catch(sample, what):
    amounts = [40000, 90000, 0]
    found = sample.scenario([{what: amount} for amount in amounts])
    again = sample.scenario([{"fbar": fbar} for fbar in found["fbar"]["estimate"]])
    assert again[what]["estimate"] == pytest.approx(amounts)
    assert found["unmet"] == []


def test_multiples_and_the_reference_age(sample):
    points, last = sample.refpoints(), sample.fit.series["fbar"].estimate[-1]
    targets = [
        {"last_f": 0.5},
        {"previous_f": 0.5},
        {"fbar": "f40", "times": 0.75},
        {"f": points["f40"]["estimate"]},
        {"fbar": "status_quo"},
    ]
    fbar40 = points["fbar40"]["estimate"]
    expected = [last / 2, last / 4, 0.75 * fbar40, fbar40, last]
    assert sample.scenario(targets)["fbar"]["estimate"] == pytest.approx(expected)


def test_an_ssb_target_allows_for_next_years_fishing_before_spawning(sample):
    own = sample.scenario([{"ssb": 250000}, {"catch": 100000}])
    assert own["ssb"]["estimate"][1] == pytest.approx(250000)
    assert own["ssb"]["log_se"][1] == pytest.approx(0, abs=1e-8)
    assert own["unmet"] == []
    assert "is missed" in sample.scenario({"ssb": 250000})["unmet"][0]["message"]


def test_targets_that_cannot_be_met_are_named(sample):
    own = sample.scenario([{"ssb": 9e6}, {"catch": 9e6}, {"catch": 0}])
    assert own["fbar"]["estimate"] == pytest.approx([0, 5, 0])
    assert [(x["year"], x["share"]) for x in own["unmet"]] == [(2025, 1), (2026, 1)]
    limit = sample.scenario({"fbar": 5})["catch"]["estimate"][0]
    (some,) = sample.scenario([{"catch": limit}, {"catch": 0}], method="simulation")["unmet"]
    assert some["share"] == pytest.approx(0.5, abs=0.12)


@pytest.mark.parametrize("year", ["same", "previous"])
def test_a_control_rule_follows_ssb(sample, year):
    rule = {"fbar": 0.4, "trigger": 400000, "origin": 100000, "ssb_year": year}
    own = sample.scenario({"rule": rule})
    ssb = np.array([sample.fit.series["ssb"].estimate[-1], *own["ssb"]["estimate"]])
    seen = ssb[1:] if year == "same" else ssb[:-1]
    assert own["fbar"]["estimate"] == pytest.approx(0.4 * (seen - 100000) / 300000)


@pytest.mark.parametrize("met_in", ["each_draw", "median"])
def test_delta_method_agrees_with_simulation(assess, met_in):
    small = "recruitment.deviations.sd=0.15", "survival.deviations={sd: 0.03, over_ages: ar1}"
    stock = assess(EXAMPLE, *small)
    rule = {"fbar": 0.3, "trigger": 600000}
    targets = [{"catch": 50000}, {"fbar": "f40"}, {"rule": rule}]
    settings = {"met_in": met_in, "risk_below": 270000}
    delta = stock.scenario(targets, **settings)
    drawn = stock.scenario(targets, **settings, method="simulation", draws=10000)
    for what in ("ssb", "fbar", "catch", "recruitment"):
        assert drawn[what]["estimate"] == pytest.approx(delta[what]["estimate"], rel=0.015)
        assert drawn[what]["log_se"] == pytest.approx(delta[what]["log_se"], rel=0.05, abs=1e-9)
    assert 0.05 < delta["risk"][1] < 0.95
    assert drawn["risk"] == pytest.approx(delta["risk"], abs=0.06)


def test_the_seed_alone_sets_the_draws(sample):
    def ssb(seed, **scenarios):
        projection = {"method": "simulation", "scenarios": {**scenarios, "a": {"fbar": 0.2}}}
        return sample.project(seed, projection=projection)["scenarios"]["a"]["ssb"]

    assert ssb(1) == ssb(1, other=[{"catch": 1000}] * 3) != ssb(2)


@SLOW
def test_fleets_and_stocks_add_up(assess):
    own = assess("configs/regions.yaml").scenario({"catch": 20000}, years=1)
    for group, keys in {"by_fleet": ("catch", "fbar"), "by_stock": ("catch", "ssb")}.items():
        for key in keys:
            parts = [part[key]["estimate"][0] for part in own[group].values()]
            assert len(parts) == 2
            assert sum(parts) == pytest.approx(own[key]["estimate"][0])


@SLOW
def test_covariates_and_deviations_of_m_carry_on(assess):
    natural = "{effects: {temperature: {lag: 0, coefficient: 0.02}}, deviations: "
    natural += "{groups: all, over_years: ar1, sd: 0.1, year_correlation: 0.7}}"
    stock = assess("configs/mixed.yaml", f"natural_mortality={natural}")
    model, at = stock.fit.model, stock.fit.at
    references = References(Basis(stock.fit))
    future = Projector(references, 2100, seed=0).deterministic
    series, mortality = model.covariates["temperature"], model.stocks["stock"].mortality
    last, mean, rho = model.data.years[-1], series.mean(at), series.process.persistence(at)
    for ahead in (1, 2, 3):
        x = mean + rho ** (last + ahead - series.years[-1]) * (series(at)[-1] - mean)
        shift = 0.02 * x + 0.7**ahead * mortality.deviations(at)[-1]
        expected = mortality.base(at)[-5:].mean(axis=0) * np.exp(shift)
        year = future.year("stock", last + ahead, future.draws.f("future"))
        assert year.biology.natural_mortality[0] == pytest.approx(expected)

    def recruits(x):
        known = {"temperature": {str(last + 1): x}}
        return stock.scenario({"fbar": 0.2}, covariates=known)["recruitment"]["estimate"][1]

    slope = stock.fit.estimates["recruitment.effects.temperature.coefficient"]
    assert np.log(recruits(2.0) / recruits(1.0)) == pytest.approx(slope)


def test_a_survey_year_past_the_catch_is_the_first_year(assess, sample):
    data = sample.fit.stock.data
    fleet = data.fleets["catch"]
    at_age, weight = fleet.at_age.copy(), fleet.weight.copy()
    at_age[-1] = weight[-1] = np.nan
    fleet = replace(fleet, at_age=at_age, weight=weight, years=(fleet.years[0], 2023))
    stock = assess.on_data(EXAMPLE, replace(data, fleets={"catch": fleet}))
    own, series = stock.scenario({"last_f": 1}), stock.fit.series
    assert own["ssb"]["years"][0] == 2024
    for what in ("ssb", "fbar", "recruitment"):
        assert own[what]["estimate"][0] == pytest.approx(series[what].estimate[-1])
        assert own[what]["log_se"][0] == pytest.approx(series[what].log_se[-1])


def test_empty_cells_after_an_exact_covariate_are_its_recent_mean_not_its_last_value(root, assess):
    data = otolith.load(root / "configs/mixed.yaml").data
    seen, last = data.covariates["temperature"], int(data.years[-1])
    values = seen.values[seen.years < last]
    years = np.arange(seen.years[0], last + 4)
    padded = replace(seen, years=years, values=np.append(values, [np.nan] * 4), sd=None)
    exact = "covariates.temperature.latent=false"
    stock = assess.on_data(
        "configs/mixed.yaml", replace(data, covariates={"temperature": padded}), exact
    )

    def recruits(value):
        given = {} if value is None else {"temperature": {str(last): float(value)}}
        return stock.scenario({"fbar": 0.2}, covariates=given)["recruitment"]["estimate"][0]

    assert recruits(None) == pytest.approx(recruits(values[-5:].mean()), rel=1e-12)
    assert recruits(None) != pytest.approx(recruits(values[-1]), rel=1e-3)
    assert f"in {last}-{last + 3} it is its recent mean" in " ".join(stock.project()["notices"])
