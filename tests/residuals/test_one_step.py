"""One-step-ahead residuals against brute force and closed forms."""

import numpy as np
import pytest
from residuals.stocks import fitted, values
from residuals.yardstick import brute_force
from scipy import integrate, special, stats

import otolith
from otolith.diagnostics.residuals.prediction import continuous_residual
from otolith.diagnostics.residuals.quantiles import normal_nodes
from otolith.engine.series import ProblemSeries

ACCURACY = 0.002
NO_RESIDUALS = "surveys.autumn.composition.distribution=tweedie"


def slow(*arguments):
    return pytest.param(*arguments, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    ("case", "first"),
    [
        (("sam",), 100),
        (("asap", "preset=wham"), 20),
        slow(("mixed",), 150),
        slow(("wham", "surveys.autumn.composition.distribution=logistic_normal_ar1"), 20),
        slow(("sam", "survival.deviations.sd.fixed=0.0001"), 100),
        slow(("sam", "fleets.catch.fishing.deviations.age_correlation.fixed=0.99999"), 100),
        slow(("effort", "fleets.gill_net.fishing.deviations.sd.fixed=0.1"), 100),
        slow(("regions",), 60),
    ],
)
def test_they_agree_with_brute_force(case, first):
    fit = fitted(*case, last=12)
    found = values(otolith.osa(fit, counts="continuous").observations)
    assert np.isfinite(found).all()
    assert found[first : first + 30] == pytest.approx(
        brute_force(fit, first, first + 30), abs=ACCURACY
    )


@pytest.mark.slow
def test_one_stage_at_a_time_gives_the_same_and_so_does_numpy_alone(monkeypatch):
    fit = fitted("asap", "preset=wham", last=8)
    usual = values(otolith.osa(fit).observations)
    monkeypatch.setattr("otolith.engine.series.replays.DENSE", -1)
    assert values(otolith.osa(fit).observations) == pytest.approx(usual, abs=ACCURACY)
    monkeypatch.setattr("otolith.engine.series._RUNS_AT_ONCE", {})
    assert values(otolith.osa(fit).observations) == pytest.approx(usual, abs=ACCURACY)
    monkeypatch.setenv("OTOLITH_ENGINE", "numpy")
    assert values(otolith.osa(fit).observations) == pytest.approx(usual, abs=ACCURACY)


def test_without_random_effects_they_are_the_standardised_log_residuals():
    fit = fitted("a4a")
    found = {row[:4]: row.residual for row in otolith.osa(fit).observations}
    expected = {}
    for o in fit.model.observations:
        table = o.fitted(fit.model.state(fit.at))
        z = np.log(table.observed / table.predicted) / table.sd
        expected |= {
            (o.source, o.kind, o.years[i], o.ages[j]): z[i, j] for i, j in np.argwhere(o.seen)
        }
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.slow
def test_those_of_a_covariate_are_the_innovations_of_its_normal_distribution():
    fit = fitted("mixed", last=12)
    series, data = fit.model.covariates["temperature"], fit.model.data.covariates["temperature"]
    known = np.isfinite(data.values)
    lags = abs(data.years[known, None] - data.years[known])
    covariance = series.process.variance(fit.at) * series.process.persistence(fit.at) ** lags
    root = np.linalg.cholesky(covariance + np.diag(data.sd[known] ** 2))
    expected = np.linalg.solve(root, data.values[known] - series.mean(fit.at))
    rows = otolith.osa(fit).observations
    assert values(rows[: known.sum()]) == pytest.approx(expected, abs=1e-4)


def test_quantile_and_continuous_residuals_of_large_counts_agree():
    fit = fitted("asap", "preset=wham", last=12)
    counts = {o.source: o for o in fit.model.observations if o.kind == "composition"}["fishery"]
    large = {(counts.years[i], counts.ages[j]) for i, j in np.argwhere(counts.inputs["value"] > 15)}
    quantile, continuous = (
        [row for row in otolith.osa(fit, counts=form).observations if row.kind == "composition"]
        for form in ("randomised", "continuous")
    )
    theirs = {row[:4]: row.residual for row in continuous}
    gaps = [
        row.residual - theirs[row[:4]]
        for row in quantile
        if row.source == "fishery" and (row.year, row.age) in large
    ]
    assert len(gaps) > 15
    assert np.sqrt(np.mean(np.square(gaps))) < 0.15


def test_a_failed_solve_leaves_two_residuals_empty_and_the_others_as_they_were(monkeypatch):
    fit, one_round, search = fitted("sam", last=12), ProblemSeries._round, ProblemSeries._search
    before = values(otolith.osa(fit).observations)

    def leave_it_to_the_search(self, runs, warm):
        for run in runs.values():
            run.needs_search |= run.stage == 125
        return one_round(self, runs, warm)

    def fail_there(self, stage, starts):
        return None if stage == 125 else search(self, stage, starts)

    monkeypatch.setattr(ProblemSeries, "_round", leave_it_to_the_search)
    monkeypatch.setattr(ProblemSeries, "_search", fail_there)
    residuals = otolith.osa(fit)
    after, document = values(residuals.observations), residuals.document()
    assert np.isnan(after).sum() == document["n_failed"] == 2
    assert after[~np.isnan(after)] == pytest.approx(before[~np.isnan(after)], abs=ACCURACY)
    assert [row["residual"] for row in document["residuals"]].count(None) == 2
    assert residuals.files()["osa.csv"].count(",\n") == 2


def test_a_likelihood_without_residuals_is_named():
    residuals = otolith.osa(fitted("asap", NO_RESIDUALS, last=12))
    (lacking,) = residuals.document()["unavailable"]
    assert (lacking["source"], lacking["kind"]) == ("autumn", "composition")
    assert "tweedie" in lacking["reason"]
    sources = {row[:2] for row in residuals.observations}
    assert ("autumn", "index") in sources and ("autumn", "composition") not in sources


@pytest.mark.parametrize("z", [-45.0, -2.0, 0.0, 1e-5, 0.7])
def test_the_continuous_form_is_exact_for_a_normal(z):
    assert continuous_residual(-stats.norm.logpdf(3 * z, scale=3), z / 3) == pytest.approx(z)


@pytest.mark.parametrize(("count", "size"), [(0, 5), (3, 20), (700, 5000)])
@pytest.mark.parametrize("sd", [0.02, 0.5, 3.0])
def test_the_nodes_integrate_a_binomial_cdf_however_steep(count, size, sd):
    def cdf(z):
        return stats.binom.cdf(count, size, special.expit(-1.7 + sd * z))

    observed = np.log((count + 0.5) / (size - count + 0.5))
    nodes, weights = normal_nodes(np.array(-1.7), np.array(sd), observed)
    grid = np.linspace(-9, 9, 20001)
    expected = integrate.trapezoid(cdf(grid) * stats.norm.pdf(grid), grid)
    assert weights @ cdf(nodes) == pytest.approx(expected, abs=1e-5)
