"""A fit as the document `results.json`."""

import numpy as np

from otolith.assessment import fingerprint, reml
from otolith.assessment.fit import INTERVAL_LEVEL, Fit, Series, Z
from otolith.assessment.input_checks import gather
from otolith.assessment.latent_biology import latent_estimates
from otolith.assessment.likelihood import describe_likelihood
from otolith.assessment.messages import message_row
from otolith.assessment.result_file import VERSIONS, plain
from otolith.documents.common import AdviceStamp, Header, YearlyIntervals
from otolith.documents.fit import FitDocument, ParameterRow
from otolith.model.objective import by_component
from otolith.model.sums import total


def header(fit: Fit) -> Header:
    """The keys that open every result file, and tie it to its fit."""
    return {
        **VERSIONS,
        "name": fit.stock.config.name,
        "fingerprint": fit.saved_fingerprint or fingerprint.fingerprint(fit.stock),
    }


def advice_stamp(fit: Fit) -> AdviceStamp:
    """As `header`, for a result that also depends on the config's `advice`."""
    return {**header(fit), "advice_hash": fingerprint.advice_hash(fit.stock)}


@np.errstate(all="ignore")
def results(fit: Fit) -> FitDocument:
    """The content of `results.json`, as plain data."""
    model, optimum, layout = fit.model, fit.optimum, fit.model.layout
    state, components = model.state(fit.at), fit.laplace.components(optimum.theta, optimum.u)
    said = gather.of_fit(fit)
    document: FitDocument = {
        **header(fit),
        "converged": fit.converged,
        "failed_stage": optimum.stage,
        "checks": plain(fit.verdict.checks),
        "pinned": plain(fit.verdict.held),
        "nll": fit.nll,
        "joint_nll": sum(components.values()),
        "nll_components": plain(components),
        "aic": fit.aic,
        "likelihood": describe_likelihood(model, state),
        "n_fixed": layout.theta.size,
        "n_random": layout.u.size,
        "max_gradient": optimum.max_gradient,
        "iterations": optimum.iterations,
        "cpu_seconds": {"fit": fit.cpu_seconds},
        "years": plain(model.data.years),
        "ages": plain(model.data.ages),
        "fbar_ages": plain(model.fbar_ages),
        "interval_level": INTERVAL_LEVEL,
        "series": {name: series_document(series) for name, series in fit.series.items()},
        "series_by_stock": {
            stock: {name: series_document(series) for name, series in own.items()}
            for stock, own in fit.series_by_stock.items()
        },
        "numbers_at_age": plain(state.numbers),
        "f_at_age": plain(total(state.f.values())),
        "parameters": parameters(fit),
        "warnings": [message_row(warning) for warning in gather.warnings(said)],
        "notices": [str(notice) for notice in said],
        "config": fit.stock.config.model_dump(mode="json", exclude_defaults=True),
        "config_hash": fingerprint.config_hash(fit.stock),
        "data_hash": fingerprint.data_hash(fit.stock),
        "start_hash": fingerprint.start_hash(fit.stock),
        "inputs": fingerprint.file_hashes(fit.stock),
        "optimum": {
            "fixed_effects": dict(zip(layout.theta.names, optimum.theta, strict=True)),
            "random_effects": dict(zip(layout.u.names, optimum.u, strict=True)),
            "gradient": plain(optimum.gradient),
            "covariance": plain(optimum.covariance),
        },
    }
    if biology := latent_estimates(fit):
        document["biology"] = biology
    if model.config.objective:
        document["objective"] = fit.nll
        document["objective_components"] = plain(by_component(components, model.data))
    if restricted := reml.describe(fit.stock, model, optimum):
        document["reml"] = restricted
    return plain(document)


def series_document(series: Series) -> YearlyIntervals:
    keys = ["years", "estimate", "log_se", "lower", "upper"]
    keys += [] if series.corrected is None else ["corrected"]
    return plain({key: getattr(series, key) for key in keys})


@np.errstate(all="ignore")
def parameters(fit: Fit) -> list[ParameterRow]:
    """Each parameter in its own units, and (`raw`) on the scale it is estimated on."""
    optimum, layout = fit.optimum, fit.model.layout
    theta_se = np.full(layout.theta.size, np.nan)
    u_se = np.full(len(layout.u.entries), np.nan)
    if optimum.covariance is not None:
        theta_se[optimum.estimated] = np.sqrt(optimum.covariance.diagonal()[optimum.estimated])
        if len(u_se):
            u_se = fit.delta(lambda at: at.u[: len(layout.u.entries)]).se
    held = {held.name: held.status for held in fit.verdict.held}
    rows: list[ParameterRow] = []
    for entry in layout.entries:
        if entry.fixed:
            raw, se, status = entry.start, np.nan, "fixed"
        elif entry.random:
            raw, se, status = optimum.u[entry.index], u_se[entry.index], "random"
        else:
            raw, se = optimum.theta[entry.index], theta_se[entry.index]
            status = held.get(entry.name, "estimated")
        scale = entry.scale
        rows.append(
            {
                "name": entry.name,
                "estimate": scale.natural(raw),
                "se": se * scale.slope(raw),
                "lower": scale.natural(raw - Z * se),
                "upper": scale.natural(raw + Z * se),
                "status": status,
                "scale": scale.name,
                "raw": None if entry.fixed else raw,
                "raw_se": se,
            }
        )
    return rows
