"""`otolith mse`."""

from pathlib import Path
from typing import Annotated

import typer

import otolith
from otolith.cli import options, refitting
from otolith.cli.app import app
from otolith.cli.terminal import Terminal, table


@app.command(rich_help_panel="Experiment")
def mse(
    file: Annotated[Path, typer.Argument(metavar="PLAN", help="The plan's YAML file.")],
    output: options.Output = options.DEFAULT_OUTPUT,
    replicates: Annotated[
        int | None,
        typer.Option("--replicates", metavar="N", min=2, help="Versions of each operating model."),
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option("--seed", metavar="N", min=0, help="Seed of every draw. Default: the file's."),
    ] = None,
    overrides: options.Set = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Test harvest rules in a closed loop: observe, assess, advise and fish, year after year."""
    from otolith.report import mse_tables

    terminal = Terminal(json, quiet)
    with refitting.runner(terminal, output, jobs, scheduler) as runner:
        document = otolith.run_mse(
            file,
            overrides or (),
            replicates=replicates,
            seed=seed,
            runner=runner,
            warn=terminal.warn,
        )
    page = otolith.mse_report(document, output)
    terminal.tell(f"Wrote {output / 'mse.json'}, its tables and {page.name}.")
    terminal.show(*(table(*rows) for rows in mse_tables.headline(document)))
    terminal.show(*mse_tables.verdict(document), *mse_tables.failures(document))
    terminal.result(document)
