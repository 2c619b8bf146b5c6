"""`otolith project`."""

from pathlib import Path
from typing import TYPE_CHECKING

import otolith
from otolith.cli import fitting, options
from otolith.cli.advice_tables import show_tables
from otolith.cli.app import app
from otolith.cli.terminal import Terminal
from otolith.documents.advice import ProjectionDocument

if TYPE_CHECKING:
    from otolith.assessment.fit import Fit


@app.command(rich_help_panel="Advise")
def project(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    seed: options.Seed = 0,
    mcmc: options.FromMcmc = False,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Project the stock under scenarios, and make the ICES catch options."""
    terminal = Terminal(json, quiet)
    stock = fitting.load(terminal, config, overrides, strict)
    fit = fitting.converged_fit(terminal, stock, output)
    terminal.result(run(terminal, fit, output, seed, mcmc))


def run(
    terminal: Terminal, fit: "Fit", output: Path, seed: int = 0, mcmc: bool = False
) -> ProjectionDocument:
    """Compute, write and show the projections."""
    from otolith.advice.files import PROJECTION, projection_files
    from otolith.advice.tables import projection_tables, unmet
    from otolith.assessment.superseding import write_result

    document = otolith.project(fit, seed=seed, mcmc=output if mcmc else None)
    terminal.warn(write_result(output, "projection", projection_files(document), document))
    terminal.warn([*document["notices"], *unmet(document)])
    terminal.tell(f"Wrote {output / PROJECTION} and its tables.")
    show_tables(terminal, projection_tables(document))
    return document
