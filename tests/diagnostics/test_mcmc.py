"""MCMC, against posteriors that are known by quadrature, and its files."""

import json
import shutil
import sys
from dataclasses import replace
from types import SimpleNamespace

import autograd.numpy as anp
import numpy as np
import pytest
from asap.asap_estimates import initialised
from cli.running import cli
from mse import plans
from scipy.special import logsumexp

import otolith
from otolith.advice.basis import Basis
from otolith.assessment.posterior_draws import PosteriorDraws, read_draws
from otolith.diagnostics.mcmc import run
from otolith.diagnostics.mcmc.chains import Chains, round_of
from otolith.diagnostics.mcmc.mixing import rhat_and_ess
from otolith.diagnostics.mcmc.posterior import Posterior
from otolith.diagnostics.mcmc.priors import choose_priors, describe_priors
from otolith.diagnostics.mcmc.sample import Sample
from otolith.engine import Laplace, Problem, draw, optimise
from otolith.engine.interpolated import Interpolated
from otolith.engine.whitening import Whitened
from otolith.model.parameters.blocks import Point
from otolith.mse.design import read_plan

slow = pytest.mark.slow
LEVELS = np.array([0.1, 0.5, 0.9])


@pytest.fixture(scope="module")
def fit(root):
    return otolith.fit(otolith.load(root / "sample_data/example/stock.yaml")).required()


def assert_follows(draws, grid, weights):
    """The exact distribution function at the draws' quantiles, within four standard errors."""
    cdf = (np.cumsum(weights) - weights / 2) / weights.sum()
    for level, quantile in zip(LEVELS, np.quantile(draws, LEVELS), strict=True):
        ess = rhat_and_ess((draws <= quantile)[None].astype(float))[1][0]
        assert ess > 100
        error = np.sqrt(level * (1 - level) / ess)
        assert np.interp(quantile, grid, cdf) == pytest.approx(level, abs=4 * error)


@slow
@pytest.mark.parametrize("kind", ["solved", "interpolated"])
def test_a_funnel_has_the_posterior_that_quadrature_gives(kind):
    """Counts with lognormal errors. The prior is flat on the mean's log and uniform on the sd."""
    counts = np.array([0, 0, 1, 1, 2, 2, 3, 5, 6, 9, 12, 0, 4, 1, 17.0])

    def terms(theta, u, inputs):
        return {
            "states": anp.sum(0.5 * (u / anp.exp(theta[0])) ** 2 + theta[0]) - theta[0],
            "counts": anp.sum(anp.exp(theta[1] + u) - counts * (theta[1] + u)),
        }

    start, far = (np.zeros(2), np.zeros(len(counts))), np.full(2, np.inf)
    laplace = Laplace(Problem(terms, *start, {}, np.arange(len(counts))))
    best = optimise(laplace, *start, free=np.ones(2, bool), lower=-far, upper=far)
    peak = laplace, best.theta, best.u, best.covariance
    density = Whitened(*peak) if kind == "solved" else Interpolated(*peak, np.array([0]))
    sampling = SimpleNamespace(density=lambda: density, warmup=100, target_accept=0.8)
    value = round_of(500, None)(sampling, np.random.default_rng(1))
    points = Chains.of([value], 500).points

    log_sd, mean, u = np.linspace(-1.5, 1.8, 60), np.linspace(-2, 3, 60), np.linspace(-15, 6, 300)
    normal = -0.5 * ((u - mean[:, None]) / np.exp(log_sd)[:, None, None]) ** 2
    each = [logsumexp(normal + count * u - np.exp(u), axis=2) for count in counts]
    log_posterior = sum(each) - (len(counts) - 1) * log_sd[:, None]
    weights = np.exp(log_posterior - log_posterior.max())
    assert_follows(points[..., 0], log_sd, weights.sum(axis=1))
    assert_follows(points[..., 1], mean, weights.sum(axis=0))


@pytest.fixture(scope="module")
def two_parameters(root, tmp_path_factory):
    """An ASAP model with all held but a selectivity, and a catchability that a bound cuts off."""
    folder, source = tmp_path_factory.mktemp("mcmc"), root / "sample_data/asap/stock.dat"
    full = otolith.fit(initialised(source, folder)).required()
    entries = full.model.layout.theta.entries
    logits = [e for e in entries if e.scale.name == "logit" and e.scale.ceiling]
    share = max(logits, key=lambda e: full.optimum.theta[e.index])
    q = next(e for e in entries if e.name.endswith("catchability"))
    bound = f"{q.name}.upper={q.scale.natural(full.estimates[q.name]) * 0.99:.12f}"
    held = {name: x for name, x in full.estimates.items() if name not in (share.name, q.name)}
    fit = otolith.fit(initialised(source, folder, bound), hold=held).required()
    otolith.save(fit, folder)
    return (
        fit,
        share.index,
        q.index,
        folder,
        otolith.mcmc(fit, runner=otolith.Runner(folder=folder)),
    )


@slow
def test_a_stock_has_the_posterior_that_quadrature_gives(two_parameters):
    fit, share, q, folder, document = two_parameters
    assert document["converged"] and document["max_rhat"] < 1.01 and document["min_ess"] >= 400
    priors = document["priors"]
    assert (priors[share]["kind"], priors[q]["in_fit"]) == ("uniform", "at_bound")
    theta = read_draws(fit, folder).theta.reshape(4, document["draws"], -1)
    bound = fit.model.layout.upper[q]
    assert theta[..., q].max() < bound

    def midpoints(low, high):
        return low + (np.arange(40) + 0.5) * (high - low) / 40

    def nll(p, log_q):
        moved = fit.optimum.theta.copy()
        moved[[share, q]] = np.log(p / (1 - p)), log_q
        return fit.laplace.joint_gradient(moved, fit.optimum.u)[0]

    # The grid is even in the share of the range, where its prior is uniform.
    drawn = 1 / (1 + np.exp(-theta[..., share]))
    margin = 2 * drawn.std()
    shares = midpoints(max(drawn.min() - margin, 0), min(drawn.max() + margin, 1))
    logs = midpoints(bound - 10 * theta[..., q].std(), bound)
    table = np.array([[nll(p, log_q) for log_q in logs] for p in shares])
    weights = np.exp(table.min() - table)
    assert_follows(drawn, shares, weights.sum(axis=1))
    assert_follows(theta[..., q], logs, weights.sum(axis=0))


@slow
def test_arviz_opens_the_draws_and_agrees_on_them(two_parameters):
    import arviz

    *_, folder, document = two_parameters
    opened = arviz.from_netcdf(folder / "mcmc.nc")
    assert opened.sample_stats["diverging"].dtype == bool
    median = opened.posterior["ssb"].median(["chain", "draw"])
    assert median.values == pytest.approx(document["series"]["ssb"]["median"])
    for own in document["parameters"]:
        draws = opened.posterior["parameters"].sel(parameter=own["name"]).values
        assert own["rhat"] == pytest.approx(arviz.rhat(draws), abs=1e-6)
        assert own["ess"] == pytest.approx(arviz.ess(draws), rel=0.01)


@slow
def test_the_numbers_depend_on_neither_jobs_nor_resumption(two_parameters, tmp_path, monkeypatch):
    monkeypatch.setattr(run, "ROUND", 20)
    short = {"fit": two_parameters[0], "chains": 2, "warmup": 20}
    run.mcmc(**short, draws=20, runner=otolith.Runner(folder=tmp_path))
    calls = []
    again = otolith.Runner(folder=tmp_path, progress=lambda *call: calls.append(call))
    resumed = run.mcmc(**short, draws=40, runner=again)
    assert calls[0] == ("mcmc", 2, 2)
    assert resumed["series"] == run.mcmc(**short, draws=40, runner=otolith.Runner(2))["series"]
    assert resumed["series"] != run.mcmc(**short, draws=40, seed=1)["series"]


@slow
def test_short_chains_exit_with_3_and_give_no_advice(root, tmp_path):
    arguments = root / "sample_data/example/stock.yaml", "-o", tmp_path
    assert cli("refpoints", *arguments, "--mcmc").code == 2
    done = cli("mcmc", *arguments, "--chains", "2", "--draws", "20", "--warmup", "20")
    assert done.code == 3 and "effective sample size" in done.err and "Prior uniform" in done.out
    assert not json.loads((tmp_path / "mcmc.json").read_text())["converged"]
    assert cli("project", *arguments, "--mcmc").code == 3

    # The rest is of how draws are handed on, so these few may pass as converged.
    path = tmp_path / "mcmc.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"converged": True}))
    assert cli("refpoints", *arguments, "--mcmc", "--json").json["mcmc_draws"] == 40
    operating = {"baseline": plans.CURVE | {"mcmc": str(tmp_path)}}
    plan = plans.write(tmp_path / "plan", operating=operating)
    truth = read_plan(plan, (), None, None, None).operating["baseline"]
    drawn = read_draws(truth.fit, tmp_path).u
    assert all((drawn == history.u).all(axis=1).any() for history in truth.histories)
    shutil.copy(path, tmp_path / "mcmc.nc")
    assert "damaged" in cli("refpoints", *arguments, "--mcmc").err


def test_rhat_and_ess_match_their_closed_forms():
    noise = np.random.default_rng(0).standard_normal((4, 4000))
    chains = noise.copy()
    for step in range(1, 4000):
        chains[:, step] = 0.5 * chains[:, step - 1] + noise[:, step]
    last = np.array([[0], [0], [0], [1]])
    one_apart, one_wider = noise + last, noise * (1 + 2 * last)
    rhat, ess = rhat_and_ess(np.array([noise, chains, one_apart, one_wider]))
    assert ess[:2] == pytest.approx([16000, 16000 * (1 - 0.5) / (1 + 0.5)], rel=0.1)
    assert max(rhat[:2]) < 1.002 and min(rhat[2:]) > 1.05


def test_a_pinned_sd_is_lifted_by_a_uniform_prior(root):
    config = root / "sample_data/example/stock.yaml"
    fit = otolith.fit(
        otolith.load(config, ["survey_defaults.catchability_deviations={}"])
    ).required()
    priors = choose_priors(fit)
    pinned = [prior for prior in describe_priors(fit, priors) if prior["in_fit"] == "pinned"]
    assert {prior["kind"] for prior in pinned} == {"uniform"}
    lifted = Posterior(fit, priors).peak().theta - fit.optimum.theta
    assert lifted[list(fit.optimum.pinned)].min() > 2


def test_a_runaway_and_divergences_are_failures(fit):
    sampling = run._prepared(fit, fit.stock.config.diagnostics.mcmc)
    noise = np.random.default_rng(0).standard_normal((2, 50, len(sampling.y) + len(sampling.u)))
    points, none = np.r_[sampling.y, sampling.u] + 0.01 * noise, np.zeros((2, 50))
    chains = Chains(points, none > 0, none, none, none)
    assert Sample(sampling, chains).incurable is None
    assert "100 of 100" in Sample(sampling, replace(chains, diverging=none == 0)).incurable
    names = fit.model.layout.theta.names
    name = next(name for name in names if "catchability" in name)
    points[0, -1, names.index(name)] += 30
    assert f"improper: {name}" in Sample(sampling, chains).incurable


def test_advice_from_the_posterior_takes_the_draws_themselves(fit):
    theta, u = draw(fit.laplace, fit.optimum, np.random.default_rng(0), 12)
    basis = Basis(fit, PosteriorDraws(theta, u))
    ssb = [fit.model.state(Point(*own)).ssb()[-1] for own in zip(theta, u, strict=True)]
    taken = basis.value(("ssb", None), basis.random_errors(12, np.random.default_rng(1)))
    assert np.sort(taken.ravel()) == pytest.approx(np.sort(ssb), rel=1e-5)
    linear = basis.linear(("ssb", None))
    assert np.log(linear.value) == pytest.approx(np.log(ssb).mean())
    assert linear.log_se == pytest.approx(np.log(ssb).std(ddof=1))


def test_without_the_extra_it_says_what_to_install(fit, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5netcdf", None)
    with pytest.raises(otolith.InputError, match=r"otolith\[mcmc\]"):
        otolith.mcmc(fit)
