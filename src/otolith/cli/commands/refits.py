"""The commands that refit: `retro`, `jitter`, `self-test` and the like.

A flag that is left out takes its value from the config's `diagnostics`.
"""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import otolith
from otolith.cli import fitting, options, refitting
from otolith.cli.app import app
from otolith.cli.terminal import Terminal
from otolith.errors import InputError, Location

_PANEL = "Diagnose"
Conditional = Annotated[
    bool | None,
    typer.Option(
        "--conditional/--unconditional",
        help="Keep the estimated population (the default), or draw new process errors.",
        show_default=False,
    ),
]


class Definition(StrEnum):
    own_years = "own_years"
    model_years = "model_years"


@dataclass(frozen=True)
class _Command:
    terminal: Terminal
    config: Path
    output: Path
    overrides: list[str] | None
    strict: bool
    jobs: int
    scheduler: str | None

    def run(self, name: str, **settings: Any) -> None:
        terminal, output = self.terminal, self.output
        with refitting.runner(terminal, output, self.jobs, self.scheduler) as runner:
            stock = fitting.load(terminal, self.config, self.overrides, self.strict)
            fit = fitting.converged_fit(terminal, stock, output)
            document = getattr(otolith, name)(fit, runner=runner, **settings)
        refitting.finish(terminal, name, document, output)


@app.command(rich_help_panel=_PANEL)
def retro(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    peels: Annotated[
        int | None, typer.Option("--peels", metavar="N", min=1, help="Number of peels. Default: 7.")
    ] = None,
    definition: Annotated[
        Definition | None,
        typer.Option(
            "--definition",
            metavar="NAME",
            help="A peel drops the last of each series' own_years, or of the model_years. "
            "Default: the preset's.",
        ),
    ] = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Refit without the last years, and report Mohn's rho."""
    command = _Command(Terminal(json, quiet), config, output, overrides, strict, jobs, scheduler)
    command.run("retro", peels=peels, definition=definition and definition.value)


@app.command(rich_help_panel=_PANEL)
def jitter(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    replicates: Annotated[
        int | None,
        typer.Option("--replicates", metavar="N", min=1, help="Number of starts. Default: 20."),
    ] = None,
    sd: Annotated[
        float | None, typer.Option("--sd", metavar="X", help="Scatter of the starts. Default: 0.5.")
    ] = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Refit from scattered starts, and count the distinct optima."""
    command = _Command(Terminal(json, quiet), config, output, overrides, strict, jobs, scheduler)
    command.run("jitter", replicates=replicates, sd=sd, seed=seed)


@app.command(rich_help_panel=_PANEL)
def self_test(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    replicates: Annotated[
        int | None,
        typer.Option("--replicates", metavar="N", min=1, help="Number of data sets. Default: 100."),
    ] = None,
    conditional: Conditional = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Refit to simulated data, and report convergence, bias and coverage."""
    command = _Command(Terminal(json, quiet), config, output, overrides, strict, jobs, scheduler)
    command.run("self_test", replicates=replicates, conditional=conditional, seed=seed)


@app.command(rich_help_panel=_PANEL)
def simulate(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    replicates: Annotated[
        int, typer.Option("--replicates", metavar="N", min=1, help="Number of data sets.")
    ] = 1,
    conditional: Conditional = None,
    seed: options.Seed = 0,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Write data sets drawn from the fit, each with a config and its truth."""
    command = _Command(Terminal(json, quiet), config, output, overrides, strict, jobs, scheduler)
    command.run("simulate", replicates=replicates, conditional=conditional, seed=seed)


@app.command(rich_help_panel=_PANEL)
def hindcast(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    peels: Annotated[
        int | None,
        typer.Option("--peels", metavar="N", min=1, help="Most years to withhold. Default: 7."),
    ] = None,
    horizons: Annotated[
        int | None,
        typer.Option("--horizons", metavar="N", min=1, help="Most years ahead. Default: 3."),
    ] = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Predict withheld survey years, and report MASE."""
    command = _Command(Terminal(json, quiet), config, output, overrides, strict, jobs, scheduler)
    command.run("hindcast", peels=peels, horizons=horizons)


@app.command(rich_help_panel=_PANEL)
def leave_out(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    surveys: Annotated[
        list[str] | None,
        typer.Option("--survey", metavar="NAME", help="Only this survey. May be repeated."),
    ] = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Refit without each survey in turn."""
    command = _Command(Terminal(json, quiet), config, output, overrides, strict, jobs, scheduler)
    command.run("leave_out", surveys=surveys or None)


@app.command(rich_help_panel=_PANEL)
def profile(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--parameter", "-p", metavar="NAME", help="As in parameters.csv. May be repeated."
        ),
    ] = None,
    values: Annotated[
        str | None,
        typer.Option("--values", metavar="A,B,...", help="In the parameter's own units."),
    ] = None,
    points: Annotated[
        int | None,
        typer.Option(
            "--points", metavar="N", min=3, help="Values around the estimate. Default: 11."
        ),
    ] = None,
    intervals: Annotated[
        bool,
        typer.Option(
            "--intervals", help="Find those of last-year SSB and F, and of pinned parameters."
        ),
    ] = False,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Profile the likelihood of a parameter by component, or find profile intervals."""
    chosen = _numbers(values, points)
    command = _Command(Terminal(json, quiet), config, output, overrides, strict, jobs, scheduler)
    command.run(
        "profile",
        parameters=parameters or None,
        values=chosen,
        points=points,
        intervals=intervals or None,
    )


def _numbers(values: str | None, points: int | None) -> list[float] | None:
    if values is None:
        return None
    flag = Location("--values")
    if points is not None:
        raise InputError("--points has no effect beside it.", "Give one or the other.", flag)
    try:
        return [float(word) for word in values.split(",")]
    except ValueError:
        cause = f"'{values}' is not a list of numbers."
        raise InputError(cause, "Write, for example, 0.1,0.2,0.3.", flag) from None
