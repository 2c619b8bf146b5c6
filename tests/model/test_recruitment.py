"""Recruitment, the unfished stock and the first year's numbers, against their formulas."""

import numpy as np
import pytest
from model.cases import Case, per_recruit
from numpy.testing import assert_allclose
from scipy import stats

from otolith.errors import InputError

SD, ALPHA, BETA, SLOPE = 0.4, 0.9, 1e-5, -0.2
CURVES = {
    "beverton_holt": lambda s, alpha, beta: alpha * s / (1 + beta * s),
    "ricker": lambda s, alpha, beta: alpha * s * np.exp(-beta * s),
    "hockey_stick": lambda s, alpha, beta: alpha * np.minimum(s, 1 / beta),
}


def recruiting(keys, *settings, effect="coefficient: 0"):
    return Case(
        "mixed",
        f"recruitment={{{keys}, deviations: {{sd: {SD}}}}}",
        f"recruitment.effects.temperature={{{effect}}}",
        *settings,
    )


def temperature(case):
    """That of the year before each recruitment, from the second on."""
    return case.states("covariates.temperature")[1:-1, 0]


def assert_expects(case, expected):
    recruits = case.n[-len(expected) :, 0]
    density = stats.norm.logpdf(np.log(recruits), np.log(expected), SD).sum()
    assert case.terms["recruitment.deviations"] == pytest.approx(-density)


def unfished_spr(case, rows=slice(None)):
    biology, m = case.biology, case.m[rows].mean(axis=0)
    fecundity = biology.maturity[rows].mean(axis=0) * biology.spawning_weight[rows].mean(axis=0)
    return per_recruit(m) @ (np.exp(-0.25 * m) * fecundity)


def unfished_ssb(case):
    return case.series["ssb"][0] / case.series["depletion"][0]


@pytest.mark.parametrize("model", CURVES)
@pytest.mark.parametrize("acts_as", ["controlling", "limiting", "masking"])
def test_curves_under_each_kind_of_effect(model, acts_as):
    keys = f"model: {model}, alpha: {ALPHA}, beta: {BETA}"
    case = recruiting(keys, effect=f"coefficient: 0.03, acts_as: {acts_as}")

    def curve(ssb, x):
        factor = np.exp(0.03 * x)
        alpha = ALPHA * (1 if acts_as == "limiting" else factor)
        return CURVES[model](ssb, alpha, BETA * (1 if acts_as == "controlling" else factor))

    ssb = case.series["ssb"]
    assert ssb.min() < 0.7 / BETA and ssb.max() > 1 / BETA  # both limbs of the hockey stick
    assert_expects(case, curve(ssb[:-1], temperature(case)))
    replaced = curve(unfished_ssb(case), temperature(case).mean()) * unfished_spr(case)
    assert replaced == pytest.approx(unfished_ssb(case))


def test_lag_and_first_year():
    case = recruiting(f"model: ricker, alpha: {ALPHA}, beta: {BETA}, lag: 3, first_year: 1993")
    assert_expects(case, CURVES["ricker"](case.series["ssb"][1:-3], ALPHA, BETA))
    assert sum(name.startswith("recruitment.numbers") for name in case.layout.theta.names) == 3


@pytest.mark.parametrize("model", ["beverton_holt", "ricker"])
def test_steepness_is_the_share_of_unfished_recruitment_at_a_fifth_of_unfished_ssb(model):
    keys = (
        f"model: {model}, form: steepness, steepness: 0.6, unfished: 30000, unfished_years: 2015+"
    )
    case = recruiting(keys)
    ssb = 30000 * unfished_spr(case, slice(-10, None))
    assert unfished_ssb(case) == pytest.approx(ssb)
    recruitment = case.model.stocks["stock"].recruitment
    logs = recruitment.expected(case.at, None, np.array([ssb, ssb / 5]), {("temperature", 1): 0.0})
    assert_allclose(np.exp(logs), [30000, 18000])


def test_the_unfished_stock_has_the_m_that_a_covariate_gives():
    case = recruiting("mean: 30000", "natural_mortality.effects.temperature.coefficient=0.05")
    assert unfished_ssb(case) == pytest.approx(30000 * unfished_spr(case))


def test_a_mean_by_periods():
    case = recruiting("mean: {fixed: {1990-2009: 1000, 2010+: 5000}}", effect="coefficient: 0.3")
    assert_expects(case, np.repeat([1000, 5000], [20, 15]) * np.exp(0.3 * temperature(case)))


def test_ar1_and_the_level_that_it_settles_at():
    case = recruiting("model: ar1, mean: 1.0e6, correlation: 0.5", effect=f"coefficient: {SLOPE}")

    def expected(previous, x):
        return 1e6 * (previous / 1e6) ** 0.5 * np.exp(SLOPE * x)

    assert_expects(case, expected(case.n[:-1, 0], temperature(case)))
    settled = unfished_ssb(case) / unfished_spr(case)
    assert expected(settled, temperature(case).mean()) == pytest.approx(settled)


def test_with_the_bias_correction_the_expectation_is_a_mean():
    case = recruiting("mean: 20000", "bias_correction.process=true")
    assert_expects(case, np.full(35, 20000 / stats.lognorm(SD).mean()))


def test_without_deviations_recruitment_is_its_mean():
    case = Case("wham", "recruitment={mean: 20000, deviations: null}")
    assert_allclose(case.n[1:, 0], 20000)


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize(("f", "key", "ages"), [(0, "", 0), (0.4, "", [4, 5, 6]), (0.4, "3", 2)])
def test_first_year_at_equilibrium(plus_group, f, key, ages):
    keys = f"model: equilibrium, recruits: 5000, f: {f}, reference_age: {key or 'null'}"
    case = Case("wham", f"initial_numbers={{{keys}}}", f"plus_group={plus_group}")
    z = case.m[0] + f * case.f[0] / case.f[0, ages].mean()
    assert_allclose(case.n[0], 5000 * per_recruit(z, plus_group))


def test_a_fished_equilibrium_needs_fishing_in_the_first_year():
    with pytest.raises(InputError, match=r"initial_numbers\.f: the first year has no F"):
        Case(
            "wham",
            "initial_numbers.model=equilibrium",
            "fleets.fishery.fishing.annual_f.fixed={1989: 0}",
        )


@pytest.mark.parametrize("corrected", [False, True])
def test_deviations_from_the_equilibrium(corrected):
    keys = "model: equilibrium, recruits: 5000, f: 0, deviations: {sd: 0.3}"
    case = Case("wham", f"initial_numbers={{{keys}}}", f"bias_correction.process={corrected}")
    logs = np.log(case.n[0] / (5000 * per_recruit(case.m[0])))
    density = stats.norm.logpdf(logs, -0.045 * corrected, 0.3).sum()
    assert case.terms["initial_numbers.deviations"] == pytest.approx(-density)


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize("model", ["mean", "random_walk"])
def test_earlier_recruits_follow_the_recruitment_process(model, plus_group):
    case = recruiting(
        "mean: 1.0e5" if model == "mean" else "model: random_walk",
        "initial_numbers.model=earlier_recruits",
        f"plus_group={plus_group}",
        effect=f"coefficient: {SLOPE}",
    )
    logs = np.log(case.n[0] / per_recruit(case.z[:3].mean(axis=0), plus_group))[::-1]
    errors = logs - np.log(1e5) if model == "mean" else np.diff(logs)
    density = stats.norm.logpdf(errors, SLOPE * temperature(case).mean(), SD).sum()
    assert case.terms["initial_numbers"] == pytest.approx(-density)
