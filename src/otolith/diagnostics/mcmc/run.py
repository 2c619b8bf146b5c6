"""MCMC: rounds of chains until they have converged, and `mcmc.json`."""

from collections.abc import Iterator

from otolith.assessment.faults import listed
from otolith.assessment.fit import INTERVAL_LEVEL, Fit
from otolith.assessment.posterior_draws import DRAWS_FILE
from otolith.config.settings.diagnostics import Mcmc, overridden
from otolith.data.tabular.csv_text import format_csv, format_records
from otolith.diagnostics import refit
from otolith.diagnostics.mcmc.chains import Chains, Sampling, round_of, sampler
from otolith.diagnostics.mcmc.posterior import Posterior
from otolith.diagnostics.mcmc.priors import choose_priors, describe_priors
from otolith.diagnostics.mcmc.sample import Sample
from otolith.diagnostics.runner import Runner, TaskResult
from otolith.documents.common import with_stocks
from otolith.documents.mcmc import McmcDocument, PosteriorParameter, PriorUsed
from otolith.errors import InputError, NotConverged

ROUND, MOST_ROUNDS = 500, 8
"""The draws that a chain adds at a time, and how often it may unless `draws` is given."""


def mcmc(
    fit: Fit,
    *,
    chains: int | None = None,
    draws: int | None = None,
    warmup: int | None = None,
    target_accept: float | None = None,
    deep_funnels: bool | None = None,
    seed: int = 0,
    runner: Runner | None = None,
) -> McmcDocument:
    """The posterior of parameters and states by NUTS, as in `mcmc.json`. See its `converged`.

    The draws are written to `mcmc.nc` if the runner has a folder.
    """
    runner, fit = runner or Runner(), fit.required()
    settings = overridden(
        fit.stock.config.diagnostics.mcmc,
        chains=chains,
        draws=draws,
        warmup=warmup,
        target_accept=target_accept,
        deep_funnels=deep_funnels,
    )
    version = f"nutpie {sampler().__version__}"
    sampling = _prepared(fit, settings)
    sample, outcomes = _sampled(sampling, settings, runner, seed, version)
    priors, (_, rhat, ess) = describe_priors(fit, sampling.posterior.priors), sample.mixing
    document: McmcDocument = {
        **refit.header_of("mcmc", fit, outcomes, sample.failure),
        "converged": sample.failure is None,
        "sampler": version,
        "seed": seed,
        "chains": sample.n_chains,
        "draws": sample.n_draws,
        "warmup": sampling.warmup,
        "target_accept": sampling.target_accept,
        "deep_funnels": sampling.deep_funnels,
        "interval_level": INTERVAL_LEVEL,
        "max_rhat": rhat.max(),
        "min_ess": ess.min(),
        "divergences": sample.divergences,
        "gradients": int(sample.chains.n_steps.sum()),
        "notices": list(_notices(priors, sample)),
        "priors": priors,
        "parameters": sample.parameters(),
        "series": sample.series(None),
        "series_by_stock": {stock: sample.series(stock) for stock in fit.series_by_stock},
    }
    return refit.publish(
        runner, "mcmc", document, lambda _: {**_tables(document), DRAWS_FILE: sample.netcdf()}
    )


def _prepared(fit: Fit, settings: Mcmc) -> Sampling:
    if fit.optimum.covariance is None:
        raise InputError("MCMC needs a fit with standard errors.", "Fit with `uncertainty=True`.")
    posterior = Posterior(fit, choose_priors(fit))
    if not posterior.priors.sampled.any():
        raise InputError("Every parameter is fixed.", "Estimate at least one, to run MCMC.")
    peak, deep = posterior.peak(), settings.deep_funnels
    assert peak.covariance is not None
    if deep is None:
        deep = bool(fit.model.layout.process_sds[list(fit.optimum.pinned)].any())
    return Sampling(
        posterior,
        peak.theta,
        peak.u,
        peak.covariance,
        settings.warmup,
        settings.target_accept,
        deep,
    )


def _sampled(
    sampling: Sampling, settings: Mcmc, runner: Runner, seed: int, version: str
) -> tuple[Sample, dict[str, TaskResult]]:
    """A task's name says all that it rests on, so a longer run takes up a shorter one's rounds."""
    tuning = sampling.warmup, sampling.target_accept, sampling.deep_funnels
    key = [refit.key_of(sampling.posterior.fit), version, tuning]
    wanted, outcomes = settings.draws or ROUND * MOST_ROUNDS, dict[str, TaskResult]()
    latest: list[dict[str, str] | None] = [None] * settings.chains
    sample = None
    for first in range(0, wanted, ROUND):
        draws = min(ROUND, wanted - first)
        tasks = {
            f"chain {number}, draws {first + 1}-{first + draws}": round_of(draws, earlier)
            for number, earlier in enumerate(latest, 1)
        }
        done = runner.run("mcmc", tasks, sampling, key=key, seed=seed)
        for name, outcome in done.items():
            if outcome.error:
                raise NotConverged(f"The sampler failed in {name}: {outcome.error}")
        outcomes |= done
        latest = values = [outcome.value for outcome in done.values()]
        chains = Chains.of(values, draws)
        sample = Sample(sampling, sample.chains.followed_by(chains) if sample else chains)
        if settings.draws is None and (sample.incurable or not sample.failure):
            break
    assert sample is not None
    return sample, outcomes


def _notices(priors: list[PriorUsed], sample: Sample) -> Iterator[str]:
    if freed := [prior["name"] for prior in priors if prior["in_fit"] in ("pinned", "at_bound")]:
        yield (
            f"The fit left these at a limit or a bound, and MCMC samples them: {listed(freed)}. "
            "Their posteriors depend on their priors."
        )
    if held := [prior["name"] for prior in priors if prior["kind"] == "held"]:
        yield f"The fit held these, and so does MCMC: {listed(held)}."
    if sample.divergences and not sample.incurable:
        yield f"{sample.divergence_count}, so the far tails may be too thin. {sample.cure}"


def _tables(document: McmcDocument) -> dict[str, str]:
    rows = (
        (stock, name, *cells)
        for stock, own in with_stocks(document["series"], document["series_by_stock"]).items()
        for name, s in own.items()
        for cells in zip(s["years"], s["median"], s["lower"], s["upper"], strict=True)
    )
    columns = list(PosteriorParameter.__annotations__)
    return {
        "mcmc.csv": format_csv(["stock", "quantity", "year", "median", "lower", "upper"], rows),
        "mcmc_parameters.csv": format_records(columns, document["parameters"]),
    }
