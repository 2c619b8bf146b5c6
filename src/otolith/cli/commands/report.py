"""`otolith report` and `otolith run`."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import otolith
from otolith.cli import fitting, options, refitting
from otolith.cli.app import app
from otolith.cli.terminal import Terminal
from otolith.documents.refits import RefitsHeader
from otolith.errors import InputError, NotConverged

if TYPE_CHECKING:
    from otolith.assessment.fit import Fit


@app.command(rich_help_panel="Assess")
def report(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Write report.html: the fit, with the diagnostics and advice that the folder holds."""
    terminal = Terminal(json, quiet)
    fit = fitting.any_fit(terminal, fitting.load(terminal, config, overrides, strict), output)
    _write(terminal, fit, output, {})
    fit.required()


@app.command(rich_help_panel="Assess")
def run(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    jobs: options.Jobs = 1,
    seed: options.Seed = 0,
    scheduler: options.Scheduler = None,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Do it all: the fit, the config's diagnostics and advice, and the report."""
    from otolith.cli.commands.fit import summary

    terminal = Terminal(json, quiet)
    fit = fitting.any_fit(terminal, fitting.load(terminal, config, overrides, strict), output)
    terminal.show(*summary(otolith.results(fit)))
    errors: dict[str, Exception] = {}
    if fit.converged:
        runner = partial(refitting.runner, terminal, output, jobs, scheduler)
        for name, step in _steps(terminal, fit, output, seed, jobs, runner).items():
            try:
                step()
            except Exception as error:
                # Whatever went wrong, the other steps and the report are still worth having.
                errors[name] = error
    _write(terminal, fit, output, {name: _reason(error) for name, error in errors.items()})
    fit.required()
    if errors:
        worst = max(errors, key=lambda name: _gravity(errors[name]))
        for name in filter(worst.__ne__, errors):
            terminal.fail(f"{name}: {_reason(errors[name])}")
        raise errors[worst]


def _steps(
    terminal: Terminal, fit: "Fit", output: Path, seed: int, jobs: int, runner: Callable[[], Any]
) -> dict[str, Callable[[], object]]:
    """By the name of the command that does the same."""
    from otolith.cli.commands import eqsim, osa, project, refpoints
    from otolith.diagnostics.listed import diagnostic

    def refits(name: str) -> None:
        with runner() as own:
            document = cast(RefitsHeader, diagnostic(name, fit, seed=seed, runner=own))
        refitting.show(terminal, name, document)
        if document["failure"]:
            raise NotConverged(document["failure"])

    config = fit.stock.config
    steps: dict[str, Callable[[], object]] = {
        name.replace("_", "-"): partial(refits, name) for name in config.diagnostics.run
    }
    if "osa" in steps:
        steps["osa"] = partial(osa.run, terminal, fit, output, seed=seed)
    if config.advice.written:
        steps["refpoints"] = partial(refpoints.run, terminal, fit, output)
        steps["project"] = partial(project.run, terminal, fit, output, seed=seed)
    if config.advice.eqsim.written:
        steps["eqsim"] = partial(eqsim.run, terminal, fit, output, seed, jobs)
    return steps


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, InputError | NotConverged) else repr(error)


def _gravity(error: Exception) -> int:
    """The gravest error sets the exit code."""
    return 0 if isinstance(error, NotConverged) else 1 if isinstance(error, InputError) else 2


def _write(terminal: Terminal, fit: "Fit", output: Path, failures: dict[str, str]) -> None:
    with terminal.status("Drawing the report..."):
        written = otolith.write_report(fit, output, failures)
    terminal.warn(f"{name} is left out: {reason}" for name, reason in written.left_out.items())
    terminal.tell(f"Wrote {written.path} and its figures.")
    terminal.show(str(written.path))
    terminal.result(asdict(written) | {"path": str(written.path), "converged": fit.converged})
