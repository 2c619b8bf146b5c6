"""Stochastic reference points, on simulated stocks and against plain loops."""

import json

import numpy as np
import pytest
from cli.running import append, cli
from scipy import interpolate, optimize

import otolith
from otolith.advice.eqsim.biomass import BiomassPoints
from otolith.advice.eqsim.futures import Futures, Noise, without_noise
from otolith.advice.eqsim.inputs import FittedHistory
from otolith.advice.eqsim.recruitment import Curves, Pairs, autoregressive, best_fit, bootstrap

SMALL = {"samples": 40, "years": 40, "kept_years": 20, "grid_points": 25, "max_fbar": 1.2}
SMALL |= {"curves": ["hockey_stick"], "blim": "lowest_ssb"}
FEWER = "--set", "advice.eqsim={samples: 60, years: 70}"


def eqsim(assessed, seed=0, jobs=1, **settings):
    return otolith.eqsim(assessed.under(eqsim=SMALL | settings), seed=seed, jobs=jobs)


def futures_of(fit, trigger=None):
    history, rng = FittedHistory(fit), np.random.default_rng(1)
    config, pairs, windows = history.config, history.pairs, history.windows()
    curves = bootstrap(pairs, ["hockey_stick_at_blim"], 2, np.median(pairs.ssb), rng)
    noise = Noise.drawn(config, windows, pairs, curves, rng)
    return Futures(config, windows, pairs, curves, noise, trigger)


def by_a_plain_loop(futures, fbar, as_in_eqsim):
    """The first sample's SSB and landings, by the equations of docs/eqsim.md."""
    tables, lag, bio = futures.windows, futures.pairs.lag, futures.windows.biology
    b, s, deviation, f_error, ssb_error = (x[:, 0] for x in vars(futures.noise).values())
    alpha, beta = np.exp([futures.curves.log_alpha[0], futures.curves.log_beta[0]])

    def spawning(n, t, f, m):
        left = np.exp(-bio.f_before_spawning[0] * f - bio.m_before_spawning[0] * m)
        return np.sum(n * left * bio.maturity[b[t]] * bio.spawning_weight[b[t]])

    f, m = fbar * tables.selectivity[s[0], 0], bio.natural_mortality[b[0]]
    n = futures.pairs.recruitment.mean() * np.exp(-np.r_[0, np.cumsum(f + m)[:-1]])
    n[-1] /= 1 - np.exp(-f - m)[-1]
    ssb, landings = [spawning(n, 0, f, m)] * lag, []
    for t in range(lag, len(b)):
        m_now = bio.natural_mortality[b[t]]
        if t > lag:
            alive = n * np.exp(-f - m)
            n = np.r_[0, alive[:-2], alive[-2:].sum()]
        seen = spawning(n, t, f, m if as_in_eqsim else m_now)
        level = fbar * min(1, seen * np.exp(ssb_error[t]) / futures.trigger) * np.exp(f_error[t])
        f, m = level * tables.selectivity[s[t], 0], m_now
        ssb.append(seen if as_in_eqsim else spawning(n, t, f, m))
        if t > lag:
            n[0] = alpha * min(ssb[t - lag], 1 / beta) * np.exp(deviation[t])
        if (booked := t + 1 if as_in_eqsim else t) < len(b):
            weight = tables.landed_fraction[s[booked], 0] * tables.landing_weight[b[booked], 0]
            landings.append(np.sum(n * f / (f + m) * (1 - np.exp(-f - m)) * weight))
    return ssb, landings


@pytest.mark.parametrize("lag", [0, 1, 3])
@pytest.mark.parametrize("as_in_eqsim", [False, True])
def test_a_future_follows_the_equations(sample, lag, as_in_eqsim):
    settings = SMALL | {"lag": lag, "error": {"ssb_sd": 0.2}}
    if as_in_eqsim:
        settings |= {"spawning_mortality_of": "previous_year", "catch_booked_to": "next_year"}
    futures = futures_of(sample.under(eqsim=settings), trigger=np.median(sample.state.ssb()))
    futures.windows.biology.maturity[:, 0] = 0
    futures.windows.biology.natural_mortality[:] *= np.linspace(0.8, 1.2, 5)[:, None]
    found = futures.simulate(np.array([0.1, 0.5]))
    for row, fbar in enumerate([0.1, 0.5]):
        ssb, landings = by_a_plain_loop(futures, fbar, as_in_eqsim)
        np.testing.assert_allclose(found["ssb"][row, 0], ssb[-20:], 1e-10)
        np.testing.assert_allclose(found["landings"][row, 0], landings[-20:], 1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("path", ["configs/wham.yaml", "configs/fleet-sum.yaml"])
def test_without_noise_any_fit_settles_where_its_per_recruit_sums_say(assess, path):
    assessed = assess(path)
    year = int(assessed.fit.model.data.years[assessed.fit.model.has_catch][-1])
    fit = assessed.under(average_years=year)
    history, curve = FittedHistory(fit), otolith.refpoints(fit)["curve"]
    # One recruit at any SSB above exp(-20).
    flat = Curves(*(np.array([x]) for x in ("hockey_stick", 20.0, 20.0, 0.0)))
    fbar = np.array(curve["fbar"][::20])
    ours = without_noise(history.config, history.windows(), history.pairs, flat, fbar)
    np.testing.assert_allclose(ours["ssb"], curve["ssb_per_recruit"][::20], 1e-6)
    np.testing.assert_allclose(ours["catch"], curve["yield_per_recruit"][::20], 1e-6)
    assert eqsim(assessed, max_fbar=None, yield_of="catch")["points"]["flim"] > 0


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("ricker", lambda x: np.exp(-x)),
        ("beverton_holt", lambda x: 1 / (1 + x)),
        ("hockey_stick", lambda x: np.minimum(1, 1 / x)),
    ],
)
def test_a_curve_is_found_and_wins_its_own_bootstrap(name, shape):
    rng = np.random.default_rng(2)
    ssb = rng.uniform(100, 3000, 60)
    recruits = 5 * ssb * shape(ssb / 1000) * rng.lognormal(0, 0.03, 60)
    pairs = Pairs(np.arange(60), ssb, recruits, np.ones(60, bool), 1)
    best = optimize.least_squares(
        lambda p: p[0] + np.log(ssb * shape(ssb * np.exp(p[1])) / recruits), np.log([5, 1e-3])
    )
    ours = best_fit(pairs, name)
    assert [ours.log_alpha[0], ours.log_beta[0]] == pytest.approx(best.x, abs=1e-5)
    drawn = bootstrap(pairs, ["ricker", "hockey_stick", "beverton_holt"], 50, 1.0, rng)
    assert np.mean(drawn.name == name) > 0.9


def test_errors_have_their_sd_and_autocorrelation(sample):
    futures = futures_of(sample.under(eqsim={"years": 1000}))
    error = futures.noise.log_f
    assert error.std() == pytest.approx(0.234, abs=0.012)
    assert np.corrcoef(error[1:].ravel(), error[:-1].ravel())[0, 1] == pytest.approx(0.42, abs=0.06)
    residuals = autoregressive(np.random.default_rng(0).standard_normal((3000, 1)), 0.6)[:, 0]
    pairs = Pairs(np.arange(3000), np.ones(3000), np.exp(residuals), np.ones(3000, bool), 1)
    assert futures.curves.autocorrelation(pairs) == pytest.approx(0.6, abs=0.04)


def test_the_seed_sets_the_numbers_and_the_jobs_do_not(sample, monkeypatch):
    monkeypatch.setattr("otolith.advice.eqsim.runs._CELLS_AT_ONCE", 3000)
    first = eqsim(sample)
    assert first == eqsim(sample, jobs=3)
    assert first["points"]["fp05"] != eqsim(sample, seed=1)["points"]["fp05"]


@pytest.mark.slow
def test_monte_carlo_errors_are_the_scatter_between_seeds(sample):
    found = [eqsim(sample, seed, samples=200, msy_btrigger="bpa") for seed in range(20)]
    for group in ("points", "uncapped"):
        for key in found[0]["monte_carlo_error"][group]:
            scatter = np.std([one[group][key] for one in found], ddof=1)
            stated = np.mean([one["monte_carlo_error"][group][key] for one in found])
            assert 0.6 < stated / scatter < 1.7, (group, key)


def test_fp05_caps_fmsy_and_the_range_follows(sample):
    blim = 1.6 * eqsim(sample)["trigger"]["ssb_p05_at_fmsy"]
    found = eqsim(sample, blim=blim, msy_btrigger=blim)
    points, run = found["points"], found["runs"]["msy"]
    assert points["fmsy"] == points["fmsy_upper"] == points["fp05"] < found["uncapped"]["fmsy"]
    median = interpolate.CubicSpline(run["fbar"], run["landings"]["p50"])
    lower, top = median([points["fmsy_lower"], points["fmsy"]])
    assert lower / top == pytest.approx(0.95, abs=0.01)


@pytest.mark.parametrize(
    ("settings", "words"), [({"max_fbar": 0.05}, "grid of F ends"), ({"blim": 1e9}, "at F = 0")]
)
def test_an_f_that_is_not_found_is_null_with_a_warning(sample, settings, words):
    found = eqsim(sample, **settings)
    assert {found["points"][key] for key in ("flim", "fp05", "fmsy", "fmsy_lower")} == {None}
    assert set(found["agreed"]) == {"blim", "bpa", "msy_btrigger"}
    assert any(words in notice for notice in found["notices"])


def test_the_trigger_follows_the_ices_steps(sample):
    def trigger(fmsy, ssb_p05, **agreed):
        fit = sample.under(eqsim={"blim": 1000}, reference_points={"agreed": agreed})
        return BiomassPoints(fit, FittedHistory(fit)).trigger(fmsy, ssb_p05)[0]

    assert trigger(0.01, 2000) == trigger(9, 1200) == 1390
    assert trigger(9, 2000) == trigger(9, 2000, msy_btrigger=1500) == 2000
    assert trigger(9, 2000, msy_btrigger=3000) == 3000
    assert trigger(9, 1e9) == pytest.approx(sample.state.ssb()[-1] / 1.39, rel=2e-3)


def test_years_of_pairs_are_chosen_and_left_out(sample):
    history = FittedHistory(sample.under(eqsim={"pair_years": "2000+", "excluded_years": 2003}))
    pairs, row = history.pairs, list(history.years).index(2000)
    assert pairs.ssb_years[0] == 2000 and list(pairs.ssb_years[~pairs.fitted]) == [2003]
    assert pairs.ssb[0] == sample.state.ssb()[row]
    assert pairs.recruitment[0] == sample.state.numbers[row + 1, 0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"pair_years": {"last": 4}}, "only 4 stock-recruit pairs"),
        ({"lag": 90}, "only 0 stock-recruit pairs"),
        ({"excluded_years": 1800}, "not among"),
        ({"average_years": 2090}, "not among"),
        ({"msy_btrigger": 1}, "below Blim"),
        ({"kept_years": 40}, "at least 10 more"),
        ({"curves": ["segreg"]}, "hockey_stick"),
    ],
)
def test_bad_settings_are_refused(sample, settings, words):
    with pytest.raises(otolith.InputError, match=words):
        eqsim(sample, **settings)


@pytest.mark.slow
def test_from_the_sample_stock_to_the_report_and_to_catch_options(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    otolith.init_example(tmp_path / "stock.yaml")
    ran = cli("eqsim", "stock.yaml", "--fail-on-warning", *FEWER)
    assert ran.code == 1 and "Blim is a judgement" in ran.err and "lowest_ssb" in ran.out
    found = json.loads((tmp_path / "results/eqsim.json").read_text())
    assert set(found["uncapped"]) == {"fmsy", "fmsy_lower", "fmsy_upper"}
    assert set(found["points"]) == {
        *found["uncapped"],
        "blim",
        "bpa",
        "flim",
        "fp05",
        "msy_btrigger",
    }
    assert None not in found["points"].values()

    assert "eqsim.json" in cli("report", "stock.yaml", "--json", *FEWER).json["included"]
    drawn = {path.stem for path in (tmp_path / "results/figures").glob("eqsim-*")}
    assert drawn == {"eqsim-stock-recruit", "eqsim-yield", "eqsim-risk"}

    append("stock.yaml", ran.out[ran.out.index("# To use these points") :] + "  ices: {}\n")
    projected = cli("project", "stock.yaml", "--json").json
    assert projected["settings"]["risk_below"]["value"] == found["points"]["blim"]
    fbar = projected["scenarios"]["fmsy"]["fbar"]["estimate"][-1]
    assert fbar == pytest.approx(found["points"]["fmsy"], rel=5e-3)
    assert projected["ices"]["options"]
