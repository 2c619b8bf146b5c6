"""REML for a stock: what is integrated out, and what works with the fit."""

from dataclasses import replace

import numpy as np
import pytest
from diagnostics.refit_helpers import fitted
from pipeline.test_schemas import closed, faults
from scipy import special

import otolith
from otolith.assessment.fit import Fit
from otolith.assessment.reml import integrated_names
from otolith.engine.objective import Objective
from otolith.model.graph import Model
from otolith.model.parameters.blocks import Point
from otolith.model.parameters.variances import variance_mask
from otolith.report.sections import estimation
from otolith.study.replicate import _likelihood

REML = "reml=true"
Q = "surveys.spring.catchability"
SD = "survival.deviations.sd"


def integrated(fit):
    return integrated_names(fit.model, fit.optimum)


def rows(fit):
    return {row["name"]: row for row in otolith.results(fit)["parameters"]}


def said(fit):
    return " ".join(str(notice) for notice in fit.notices)


def test_it_is_the_fit_in_which_the_catchabilities_are_random_effects(example):
    fit = fitted(example, REML)
    direct = fitted(example, "survey_defaults.catchability.random=true")
    assert integrated(fit) == [n for n in fit.model.layout.theta.names if "catchability" in n]
    assert fit.nll == pytest.approx(direct.nll, abs=1e-6)
    own, expected = rows(fit), rows(direct)
    for key in ("estimate", "se"):
        values = [[table[name][key] for name in own] for table in (own, expected)]
        np.testing.assert_allclose(*values, rtol=1e-3)
    # The direct fit's fixed effects are the variances alone, whose error REML counts twice.
    doubled = replace(direct.optimum, covariance=2 * direct.optimum.covariance)
    direct = Fit(direct.stock, direct.model, direct.laplace, doubled)
    for name in ("ssb", "fbar"):
        for key in ("estimate", "log_se"):
            values = [getattr(each.series[name], key) for each in (fit, direct)]
            np.testing.assert_allclose(*values, rtol=1e-3 if key == "log_se" else 1e-4)


@pytest.mark.slow
def test_only_its_intervals_are_centred_on_the_mean_of_the_log(example):
    """The mean by importance sampling, from the normal approximation in opposite pairs."""
    fit = fitted(example, REML)
    theta, mode = fit.optimum.theta, fit.optimum.mode
    noise = np.random.default_rng(0).standard_normal((len(mode.u), 1500))
    noise = np.hstack([noise, -noise])
    draws = mode.u + mode.solved().correlate(noise).T
    joint = np.array([fit.laplace.point(theta, u).joint for u in draws])
    weights = special.softmax((noise**2).sum(axis=0) / 2 - joint)
    logs = np.log([fit.model.series(Point(theta, u))[None, "ssb"] for u in draws])
    ssb, plain = fit.series["ssb"], fitted(example).series["ssb"]
    shift = np.log(np.sqrt(ssb.lower * ssb.upper) / ssb.estimate)
    assert shift.mean() == pytest.approx((weights @ logs - np.log(ssb.estimate)).mean(), rel=0.25)
    np.testing.assert_allclose(np.sqrt(plain.lower * plain.upper), plain.estimate)


def test_a_saved_fit_is_reused_with_its_restricted_nll(example, tmp_path):
    fit = fitted(example, REML)
    otolith.save(fit, tmp_path)
    again = otolith.reuse(fit.stock, tmp_path)
    assert again.nll == pytest.approx(fit.nll, abs=1e-7)
    assert otolith.results(again)["reml"] == otolith.results(fit)["reml"]
    np.testing.assert_allclose(again.series["ssb"].upper, fit.series["ssb"].upper, rtol=1e-6)
    assert otolith.reuse(otolith.load(example), tmp_path) is None


@pytest.mark.slow
@pytest.mark.parametrize(
    ("other", "reason"),
    [
        ((), "and an ordinary one"),
        ((REML, f"{Q}=each"), "only one integrates out"),
        ((REML, "surveys.spring.catchability_power={fixed: 1.1}"), "more than their variances"),
        ((REML, "fleets.catch.at_age.sd=all", f"{SD}=0.1"), None),
    ],
)
def test_aics_compare_only_where_the_variances_alone_differ(example, tmp_path, other, reason):
    fits = {"a": fitted(example, REML), "b": fitted(example, *other)}
    reasons = otolith.compare([otolith.save(f, tmp_path / n) for n, f in fits.items()]).refusals
    assert [reason in text for text in reasons] == ([True] if reason else [])
    assert (_likelihood(fits["a"]) == _likelihood(fits["b"])) == (reason is None)


@pytest.mark.slow
def test_held_bounded_and_shared_parameters(example):
    free, name = fitted(example, REML), f"{Q}[1]"
    held = otolith.fit(free.stock, like=free, hold={name: free.estimates[name] + 0.1})
    assert held.converged and held.estimates[name] == free.estimates[name] + 0.1
    assert name not in integrated(held) and name in said(held)

    # The bound lies between the two methods' estimates, so that only REML meets it.
    ordinary, restricted = (np.exp(f.estimates[name]) for f in (fitted(example), free))
    bound, side = (ordinary + restricted) / 2, "upper" if restricted > ordinary else "lower"
    start = f"{Q}.start={{1: {ordinary}}}"
    bounded = fitted(example, REML, f"{Q}.{side}={{1: {bound}}}", start)
    assert name not in integrated(bounded) and name in said(bounded)
    assert (rows(bounded)[name]["estimate"] - bound) * (restricted - bound) <= 1e-15

    shared = fitted(example, REML, "survey_defaults.catchability.share={1: young}")
    assert len(integrated(shared)) == len(integrated(free)) - 1


def test_a_parameter_that_is_also_an_sd_is_a_variance_and_a_catch_multiplier_is_none(example):
    overrides = [
        "fleets.catch.at_age.scaling=[{years: 2010}]",
        f"{Q}.share={{1: both}}",
        "surveys.spring.at_age.sd.share=both",
    ]
    stock = otolith.load(example, overrides)
    layout = Model(stock.config, stock.data).layout
    found = dict(zip(layout.theta.names, variance_mask(stock.config, layout), strict=True))
    assert found[f"{Q}[1]"] and not found[f"{Q}[2]"] and found[SD]
    assert not found["fleets.catch.at_age.scaling.0.factor"]


@pytest.mark.slow
def test_a_peel_is_the_reml_fit_of_the_shorter_data(example):
    fit = fitted(example, REML)
    peel = otolith.retro(fit, peels=1, definition="model_years")["runs"][-1]
    direct = fitted(
        example, REML, f"data.years={fit.model.data.years[0]}-{fit.model.data.years[-2]}"
    )
    assert peel["nll"] == pytest.approx(direct.nll, abs=1e-5)


@pytest.mark.slow
def test_diagnostics_and_advice_take_a_reml_fit(example):
    fit = fitted(example, REML)
    assert otolith.self_test(fit, replicates=2)["n_converged"] == 2
    assert otolith.jitter(fit, replicates=2)["n_same"] == 2
    residuals = [row.residual for row in otolith.osa(fit).observations]
    assert np.std(residuals) == pytest.approx(1, abs=0.1)
    own, ordinary = (otolith.refpoints(f)["f40"] for f in (fit, fitted(example)))
    assert own["estimate"] == pytest.approx(ordinary["estimate"], rel=0.02)
    assert otolith.project(fit)["scenarios"]
    for own in otolith.profile(fit, parameters=[SD, f"{Q}[1]"], points=3)["profiles"]:
        assert own["points"][1]["difference"] == 0 and not own["better"]


@pytest.mark.slow
def test_without_a_variance_to_estimate_it_says_so(root):
    path = root / "configs/asap.yaml"
    fit = fitted(path, REML)
    assert fit.nll == fitted(path).nll and "this has no effect" in said(fit)
    assert "reml" not in otolith.results(fit)


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["wham", "a4a"])
def test_many_parameters_are_integrated_out_and_keep_their_standard_errors(root, preset):
    fit = fitted(root / f"configs/{preset}.yaml", REML)
    table = rows(fit)
    assert len(integrated(fit)) > 30
    assert all(table[name]["se"] > 0 for name in integrated(fit))
    ordinary = fitted(root / f"configs/{preset}.yaml")
    assert fit.series["ssb"].log_se.mean() > ordinary.series["ssb"].log_se.mean()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["reml=false", REML])
def test_profile_intervals_of_a_well_known_stock_are_near_the_standard_ones(example, method):
    fit = fitted(example, method, "survey_defaults.catchability_deviations={}")
    assert fit.optimum.pinned
    document = otolith.profile(fit, intervals=True)
    ssb, fbar, pinned, *_ = document["intervals"]
    assert document["failure"] is None and (ssb["name"], fbar["name"]) == ("ssb", "fbar")
    for row in (ssb, fbar):
        for end in ("lower", "upper"):
            assert row[end] == pytest.approx(row[f"standard_{end}"], rel=0.04)
    at_end = otolith.fit(fit.stock, like=fit, hold={pinned["name"]: np.log(pinned["upper"])})
    assert at_end.nll - fit.nll == pytest.approx(1.92, abs=0.01)
    assert pinned["lower"] == pinned["estimate"]
    for name, own in (("profile", document), ("results", otolith.results(fit))):
        assert faults(own, closed(otolith.json_schema(name))) == []
    *_, table = estimation.profile(fit, document)
    assert [row[0] for row in table.rows[:2]] == [f"{n} in {ssb['year']}" for n in ("SSB", "F")]


def test_a_restricted_search_that_fails_is_a_failed_fit_and_says_why(example, monkeypatch):
    minimum, like = Objective.minimum, fitted(example, REML)

    def cut_short(self, theta, u, **options):
        return minimum(self, theta, u, **options, rough=len(u) > len(like.optimum.u))

    monkeypatch.setattr(Objective, "minimum", cut_short)
    fit = otolith.fit(like.stock, like=like)
    document = otolith.results(fit)
    assert (document["converged"], document["failed_stage"]) == (False, "outer")
    assert "the restricted one did not" in said(fit)
