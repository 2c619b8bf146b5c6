"""The stochastic reference points as the document `eqsim.json`."""

from collections.abc import Mapping

import numpy as np

from otolith.advice.eqsim.biomass import rounded
from otolith.advice.eqsim.futures import without_noise
from otolith.advice.eqsim.procedure import Procedure
from otolith.advice.eqsim.recruitment import best_fit, log_likelihood
from otolith.advice.eqsim.runs import STATISTICS, EquilibriumRun, spread_of
from otolith.assessment.fit import Fit
from otolith.assessment.input_checks.gather import for_user
from otolith.assessment.result_file import plain
from otolith.assessment.results import advice_stamp
from otolith.documents.eqsim import EqsimDocument
from otolith.errors import Notice
from otolith.model.parameters.scales import Array

_CURVE_POINTS = 60
_PREDICTED_YEARS = 20
"""The years of each sample's deviations that make the interval of recruitment."""


def eqsim(fit: Fit, *, seed: int = 0, jobs: int = 1) -> EqsimDocument:
    """The ICES reference points from a long-term simulation, as in `eqsim.json`.

    The settings are the config's `advice.eqsim`. `jobs` threads share the work, and do not change
    the numbers.
    """
    return eqsim_with_notices(fit, seed, jobs)[0]


def eqsim_with_notices(fit: Fit, seed: int, jobs: int) -> tuple[EqsimDocument, list[Notice]]:
    """The document has the notices as text, which cannot tell a warning from a note."""
    done = Procedure(fit, seed, jobs)
    biomass, pairs = done.biomass, done.pairs
    notices = for_user(fit.stock, done.notices(), tell_accepted=False)
    points = {"blim": biomass.blim, "bpa": biomass.bpa, **done.points["points"]}
    points["msy_btrigger"] = done.trigger
    ssb = np.linspace(0, 1.1 * max(pairs.ssb.max(), biomass.bpa), _CURVE_POINTS)
    document = {
        **advice_stamp(fit),
        "notices": list(map(str, notices)),
        "settings": _settings(done),
        "points": points,
        "uncapped": done.points["uncapped"],
        "monte_carlo_error": done.errors,
        "agreed": _agreed(points),
        "blim_candidates": biomass.candidates,
        "trigger": done.trigger_evidence,
        "pairs": {key: values for key, values in vars(pairs).items() if key != "lag"},
        "curves": {name: _best_curve(done, name, ssb) for name in done.config.curves},
        "predicted": {"ssb": ssb, "recruitment": _predicted(done, ssb)},
        "runs": {name: _run(getattr(done.runs, name)) for name in ("limit", "msy", "rule")},
    }
    return plain(document), notices


def _settings(done: Procedure) -> dict[str, object]:
    history = done.history
    return {
        "seed": done.seed,
        **done.config.model_dump(include={"samples", "years", "kept_years", "yield_of"}),
        "lag": done.pairs.lag,
        "blim": done.biomass.blim_basis,
        "ssb_log_sd": done.biomass.log_sd,
        "fbar_ages": history.model.fbar_ages,
        "average_years": history.years[history.biology_rows],
        "selectivity_years": history.years[history.selectivity_rows],
    }


def _agreed(points: Mapping[str, float]) -> dict[str, float]:
    """Under the keys of `advice.reference_points.agreed`, which has Fpa no higher than Flim."""
    fs = {key: points[key] for key in ("fmsy", "fmsy_lower", "fmsy_upper")}
    fs["fpa"] = points["fp05"]
    if not points["fp05"] > points["flim"]:
        fs["flim"] = points["flim"]
    found = {key: rounded(f, 3) for key, f in fs.items() if 0 < f < np.inf}
    return found | {key: points[key] for key in ("msy_btrigger", "bpa", "blim")}


def _best_curve(done: Procedure, name: str, ssb: Array) -> dict[str, object]:
    curve, fbar = best_fit(done.pairs, name, done.biomass.blim), done.runs.msy.fbar
    exact = without_noise(done.config, done.windows, done.pairs, curve, fbar)
    return {
        "alpha": np.exp(curve.log_alpha[0]),
        "beta": np.exp(curve.log_beta[0]),
        "sd": curve.sd[0],
        "log_likelihood": log_likelihood(done.pairs, curve.sd[0]),
        "share": np.mean(done.futures.curves.name == name),
        "recruitment": np.exp(curve.log_recruits(ssb[:, None]))[:, 0],
        "without_noise": {"fbar": fbar, **exact},
    }


def _predicted(done: Procedure, ssb: Array) -> dict[str, Array]:
    """The recruitment that the simulation draws at each SSB."""
    medians = done.futures.curves.log_recruits(ssb[:, None])
    drawn = np.exp(medians[:, None] + done.futures.noise.log_recruits[-_PREDICTED_YEARS:])
    return _named(spread_of(drawn.reshape(len(ssb), -1)))


def _run(run: EquilibriumRun) -> dict[str, object]:
    spreads = {name: _named(spread) for name, spread in run.spread.items()}
    return {"fbar": run.fbar, **spreads, "risk": run.risk}


def _named(spread: Array) -> dict[str, Array]:
    return dict(zip(STATISTICS, spread, strict=True))
