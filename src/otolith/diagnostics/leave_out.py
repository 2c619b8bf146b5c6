"""Refits without each survey in turn, which show how far the estimates rest on one."""

from collections.abc import Sequence
from functools import partial

from otolith.assessment.fit import Fit
from otolith.assessment.result_file import plain
from otolith.config.settings.diagnostics import overridden
from otolith.data.tabular.csv_text import format_csv
from otolith.diagnostics import refit
from otolith.diagnostics.peels import without_survey
from otolith.diagnostics.refit import HEADLINE
from otolith.diagnostics.runner import Runner
from otolith.documents.common import Numbers
from otolith.documents.refits import LeaveOutDocument, LeaveOutRun, ReducedRefit, Refit
from otolith.errors import suggest


def leave_out(
    fit: Fit, *, surveys: Sequence[str] | None = None, runner: Runner | None = None
) -> LeaveOutDocument:
    """Each refit and its relative change from the fit, as in `leave_out.json`."""
    runner, present = runner or Runner(), fit.required().stock.data.surveys
    settings = overridden(fit.stock.config.diagnostics.leave_out, surveys=surveys)
    if not present:
        raise settings.problem("", "there is no survey to leave out.", "Use `retro` instead.")
    for name in settings.surveys:
        if name not in present:
            cause = f"no survey in use is named '{name}'."
            raise settings.problem("surveys", cause, suggest(name, present))
    tasks = {name: partial(_without, name) for name in settings.surveys or present}
    outcomes = runner.run("leave_out", tasks, fit, key=refit.key_of(fit))
    full = refit.run_of(fit)
    runs = [
        _compared(name, run, full)
        for name, run in zip(tasks, refit.runs_of(outcomes, held=[]), strict=True)
    ]
    failure = refit.failure_of(runs, "survey", "the effect of leaving it out is unknown")
    document: LeaveOutDocument = {
        **refit.header_of("leave_out", fit, outcomes, failure),
        "n_converged": refit.n_converged(runs),
        "runs": runs,
    }
    kinds = ("change", "largest_change")
    columns = ["survey", "converged", *(f"{name}_{kind}" for kind in kinds for name in HEADLINE)]
    rows = (
        (run["survey"], run["converged"], *(run[kind][n] for kind in kinds for n in HEADLINE))
        for run in plain(runs)
    )
    files = {
        "leave_out.csv": format_csv(columns, rows),
        "leave_out_series.csv": refit.format_series(runs, "survey"),
    }
    return refit.publish(runner, "leave_out", document, files)


def _without(survey: str, full: Fit, _: object) -> ReducedRefit:
    result, held = refit.refit_on_less(without_survey(full.stock, survey), full)
    return {"held": held, **refit.run_of(result)}


def _compared(survey: str, run: ReducedRefit, full: Refit) -> LeaveOutRun:
    last: Numbers = dict.fromkeys(HEADLINE)
    largest = dict(last)
    if run["converged"]:
        last = {n: refit.relative_change(run["series"][n], full["series"][n])[-1] for n in HEADLINE}
        largest = refit.largest_changes(run, full)
    return {"survey": survey, "change": last, "largest_change": largest, **run}
