"""The diagnostics that a config lists."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from otolith.assessment.fit import Fit
from otolith.assessment.superseding import write_result
from otolith.diagnostics.hindcast import hindcast
from otolith.diagnostics.jitter import jitter
from otolith.diagnostics.leave_out import leave_out
from otolith.diagnostics.profile import profile
from otolith.diagnostics.residuals import osa
from otolith.diagnostics.retro import retro
from otolith.diagnostics.runner import Runner
from otolith.diagnostics.self_test import self_test
from otolith.documents.common import Header
from otolith.documents.residuals import OsaDocument
from otolith.errors import InputError


def diagnose(fit: Fit, *, seed: int = 0, runner: Runner | None = None) -> dict[str, Header]:
    """Each diagnostic of `diagnostics.run`, with the config's settings: their documents, by name.

    One whose settings do not suit the stock is refused only after the others are done and written.
    """
    documents, problems = {}, []
    for name in dict.fromkeys(fit.stock.config.diagnostics.run):
        try:
            documents[str(name)] = diagnostic(name, fit, seed=seed, runner=runner or Runner())
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError.of(dict.fromkeys(problems))
    return documents


def diagnostic(name: str, fit: Fit, *, seed: int, runner: Runner) -> Header:
    """One diagnostic, with the config's settings."""
    offered: dict[str, Callable[..., Header]] = {
        "retro": retro,
        "osa": partial(_osa, seed=seed),
        "jitter": partial(jitter, seed=seed),
        "self_test": partial(self_test, seed=seed),
        "hindcast": hindcast,
        "leave_out": leave_out,
        "profile": profile,
    }
    return offered[name](fit, runner=runner)


def _osa(fit: Fit, *, seed: int, runner: Runner) -> OsaDocument:
    progress = partial(runner.progress, "osa") if runner.progress else None
    residuals = osa(fit, seed=seed, progress=progress)
    document = residuals.document()
    if runner.folder is not None:
        write_result(Path(runner.folder), "osa", residuals.files(), document)
    return document
