"""Every example config loads cleanly and fits its sample data."""

import json

import numpy as np
import pytest
from model.cases import ROOT, Case, data_of, estimate_of, fit_of

import otolith
from otolith.config.settings.presets import PRESETS

FOLDER = ROOT / "configs"
CONFIGS = sorted(
    path.relative_to(FOLDER).with_suffix("").as_posix()
    for pattern in ("*.yaml", "fisch/*.yaml", "liljestrand/*.yaml")
    for path in FOLDER.glob(pattern)
)


def family(name):
    return [config.split("/")[1] for config in CONFIGS if config.startswith(f"{name}/")]


@pytest.mark.slow
@pytest.mark.parametrize("config", CONFIGS)
def test_it_converges(config):
    assert np.isfinite(fit_of(config).series["ssb"].log_se).all()


@pytest.mark.parametrize("config", [name for name in CONFIGS if "/" not in name])
def test_it_has_no_idle_key_or_other_warning(config):
    found = otolith.validate(FOLDER / f"{config}.yaml")
    assert found.valid and not found.warnings


def test_the_families_are_complete():
    assert len(family("fisch")) == 14 and len(family("liljestrand")) == 8
    assert set(PRESETS) <= set(CONFIGS)


def forms(case):
    found = case.model.processes(case.state)
    return {r.process.name: (r.process.config.over_years, len(r.process.columns)) for r in found}


@pytest.mark.parametrize("name", family("fisch"))
def test_the_digits_name_the_parts_of_fischs_models(name):
    base = "fisch/EM1111"
    case = Case(f"fisch/{name}", data=data_of(base))
    selectivity, catchability, m, likelihood = name[2:]
    expected = {
        "recruitment.deviations": ("iid", 1),
        "initial_numbers.deviations": ("iid", len(case.data.ages)),
        "fleets.fishery.selectivity.deviations": {"2": ("iid", 9), "4": ("ar1", 9)}.get(
            selectivity
        ),
        "surveys.cpue.catchability_deviations": {"2": ("iid", 1), "3": ("random_walk", 1)}.get(
            catchability
        ),
        "natural_mortality.deviations": {"3": ("random_walk", 1), "4": ("ar1", 9)}.get(m),
    }
    assert forms(case) == {key: form for key, form in expected.items() if form}
    wanted = {"1": "dirichlet_multinomial_linear", "2": "logistic_normal_additive"}[likelihood]
    for source in ("fishery", "survey"):
        assert case.observation(f"composition.{source}").distribution.name == wanted
    assert not case.notices


@pytest.mark.parametrize("name", family("liljestrand"))
def test_the_letters_name_the_processes_of_liljestrands_models(name):
    case = Case(f"liljestrand/{name}")
    random = {states.name for states in case.layout.u.states}
    parts = "recruitment", "survival", "fleets.fishery.selectivity.deviations"
    assert random == {part for part, letter in zip(parts, name, strict=True) if letter == "R"}
    assert all(over_years == "ar1" for over_years, _ in forms(case).values())
    assert (np.ptp(case.n[1:, 0]) == 0) == (name[0] == "C")
    assert not otolith.validate(FOLDER / "liljestrand" / f"{name}.yaml").warnings


def assert_recovers(fitted, stock, parameters):
    """The truth lies within three standard errors, and those are small enough to mean something."""
    truth = json.loads((ROOT / "sample_data" / "truth" / f"{stock}.json").read_text())
    for name in ("ssb", "fbar", "recruitment"):
        series = fitted.series[name]
        errors = np.log(series.estimate / truth[name])
        assert np.mean(abs(errors) < 3 * series.log_se) > 0.95, name
        assert np.sqrt(np.mean(errors**2)) < 0.2, name
    for name, true in parameters.items():
        (entry,) = (e for e in fitted.model.layout.theta.entries if e.name == name)
        se = np.sqrt(fitted.optimum.covariance[entry.index, entry.index])
        assert abs(fitted.estimates[name] - entry.scale.estimation(true)) < 3 * se, name
        assert estimate_of(fitted, name) == pytest.approx(true, rel=0.3), name


def test_the_example_recovers_its_truth():
    parameters = {
        "survival.deviations.sd": 0.12,
        "fleets.catch.at_age.sd[2-8]": 0.15,
        "surveys.spring.at_age.sd": 0.3,
        "surveys.spring.catchability[3]": 0.012,
        "surveys.autumn.catchability[1]": 0.011,
    }
    assert_recovers(fit_of("example"), "example", parameters)


def test_the_mixed_model_recovers_its_truth():
    parameters = {
        "recruitment.effects.temperature.coefficient": -0.5,
        "recruitment.deviations.sd": 0.4,
        "survival.deviations.sd": 0.2,
        "surveys.autumn.composition.dispersion": 80,
        "surveys.spring.catchability": 0.002,
    }
    assert_recovers(fit_of("mixed"), "asap", parameters)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("config", "stock", "parameters"),
    [
        ("regions", "regions", {"stocks.north.movement.autumn.rate": 0.3}),
        ("tags", "tags", {"tags.survival": 0.6}),
        ("fleet-sum", "fleets", {"fleets.trawl.at_age.sd": 0.15, "fleets.seine.at_age.sd": 0.25}),
        ("effort", "effort", {"natural_mortality.rate": 0.2}),
        ("fisch/EM4111", "cpue", {"surveys.survey.catchability": 0.01}),
    ],
)
def test_the_other_models_recover_theirs(config, stock, parameters):
    assert_recovers(fit_of(config), stock, parameters)
