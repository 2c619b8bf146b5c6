"""What each check and diagnostic found, in a line, for the first screen of the report."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from scipy.special import bdtrc

from otolith.assessment.fit import Fit
from otolith.assessment.input_checks import gather
from otolith.documents.common import or_nan
from otolith.documents.mcmc import McmcDocument
from otolith.documents.refits import (
    HindcastDocument,
    JitterDocument,
    LeaveOutDocument,
    ProfileDocument,
    RetroDocument,
    SelfTestDocument,
)
from otolith.documents.residuals import STATISTICS, OsaDocument
from otolith.report.cells import change, percent
from otolith.report.page import Score, Tone

CHECKS, RESIDUALS = "Convergence and notes", "Residuals"
"""The titles of the sections that have the details."""
_UNLIKELY = 0.05
_LOW_COVERAGE = 0.85


def scores(fit: Fit, documents: Mapping[str, Any]) -> Iterator[Score]:
    """`documents` are the saved results, by file name."""
    if fit.converged:
        yield Score("Convergence", "All checks passed.", "good", CHECKS)
    else:
        yield Score("Convergence", f"Failed at the {fit.optimum.stage} stage.", "bad", CHECKS)
    count = len(list(gather.warnings(gather.of_fit(fit))))
    found = f"{count}, listed above." if count else "None."
    yield Score("Warnings", found, _tone(count > 0))
    if held := fit.verdict.held:
        yield Score("Parameters", f"{len(held)} held at a limit, or unused.", "warning", CHECKS)
    yield from of_diagnostics(fit, documents)
    if absent := [check for name, (check, *_) in _DIAGNOSTICS.items() if name not in documents]:
        yield Score("Not run", ", ".join(absent) + ".", "plain")


def of_diagnostics(fit: Fit, documents: Mapping[str, Any]) -> Iterator[Score]:
    for name, (check, details, judge) in _DIAGNOSTICS.items():
        if name in documents and documents[name].get("failure"):
            yield Score(check, "It failed; the reason is above.", "bad", details)
        elif name in documents:
            yield Score(check, *judge(fit, documents[name]), details)


def _tone(doubtful: bool) -> Tone:
    return "warning" if doubtful else "good"


def _retro(_: Fit, document: RetroDocument) -> tuple[str, Tone]:
    ssb, f = (f"{or_nan(document['rho'][name]):+z.2f}" for name in ("ssb", "fbar"))
    adjusted = [document["adjusted"].get(name) for name in ("ssb", "fbar")]
    outside = any(own and own["inside_interval"] is False for own in adjusted)
    remark = " An adjusted value lies outside its interval." if outside else ""
    return f"Mohn's rho is {ssb} for SSB and {f} for F.{remark}", _tone(outside)


def _osa(_: Fit, document: OsaDocument) -> tuple[str, Tone]:
    tests = [test[name] for test in document["tests"] for name in STATISTICS]
    n = sum(1 for own in tests if own and own["p"] is not None)
    flagged, level = sum(len(test["flagged"]) for test in document["tests"]), document["level"]
    too_many = flagged > 0 and bdtrc(flagged - 1, n, level) < _UNLIKELY
    found = f"{flagged} of {n} tests fail; about {n * level:.0f} would by chance."
    return found, _tone(too_many or document["n_failed"] > 0) if n else "plain"


def _jitter(_: Fit, document: JitterDocument) -> tuple[str, Tone]:
    if document["better"]:
        return "A better optimum was found.", "bad"
    same, runs = document["n_same"], document["replicates"]
    return f"{same} of {runs} refits reach this optimum.", _tone(same < runs / 2)


def _self_test(_: Fit, document: SelfTestDocument) -> tuple[str, Tone]:
    if not document["n_converged"]:
        return "No refit converged.", "bad"
    ssb = document["series"]["ssb"]
    found = f"SSB has a bias of {change(ssb['bias'])} and a coverage of {percent(ssb['coverage'])}."
    return found, _tone(not or_nan(ssb["coverage"]) >= _LOW_COVERAGE)


def _hindcast(_: Fit, document: HindcastDocument) -> tuple[str, Tone]:
    errors = [row["mase"] for row in document["mase"] if row["mase"] is not None]
    good = sum(1 for mase in errors if mase <= 1)
    found = f"MASE is at most 1 in {good} of {len(errors)} cases."
    return found, _tone(good < len(errors)) if errors else "plain"


def _leave_out(fit: Fit, document: LeaveOutDocument) -> tuple[str, Tone]:
    changes = [or_nan(run["change"]["ssb"]) for run in document["runs"] if run["converged"]]
    if not changes:
        return "No refit converged.", "warning"
    ssb = fit.series["ssb"]
    inside = all(ssb.lower[-1] <= ssb.estimate[-1] * (1 + c) <= ssb.upper[-1] for c in changes)
    return f"The last SSB moves by up to {change(max(changes, key=abs))}.", _tone(not inside)


def _profile(_: Fit, document: ProfileDocument) -> tuple[str, Tone]:
    if any(profile["better"] for profile in document["profiles"]):
        return "A better likelihood was found.", "bad"
    return "No better likelihood was found.", "good"


def _mcmc(_: Fit, document: McmcDocument) -> tuple[str, Tone]:
    rhat, divergences = or_nan(document["max_rhat"]), document["divergences"]
    return f"R-hat is at most {rhat:.3f}, with {divergences} divergences.", _tone(divergences > 0)


_DIAGNOSTICS: dict[str, tuple[str, str, Callable[[Fit, Any], tuple[str, Tone]]]] = {
    "retro.json": ("Retrospective", "Retrospective analysis", _retro),
    "osa.json": ("Residuals", RESIDUALS, _osa),
    "jitter.json": ("Jitter", "Jitter", _jitter),
    "self_test.json": ("Self-test", "Self-test", _self_test),
    "hindcast.json": ("Hindcast", "Hindcast", _hindcast),
    "leave_out.json": ("Leave-out", "Leaving out each survey", _leave_out),
    "profile.json": ("Profiles", "Likelihood profiles", _profile),
    "mcmc.json": ("MCMC", "MCMC", _mcmc),
}
"""By result file: the name of the check, the heading of its details, and its judge."""
