"""`otolith refpoints`."""

from pathlib import Path
from typing import TYPE_CHECKING

import otolith
from otolith.cli import fitting, options
from otolith.cli.advice_tables import show_tables
from otolith.cli.app import app
from otolith.cli.terminal import Terminal
from otolith.documents.advice import RefpointsDocument

if TYPE_CHECKING:
    from otolith.assessment.fit import Fit


@app.command(rich_help_panel="Advise")
def refpoints(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    mcmc: options.FromMcmc = False,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Compute reference points, and the stock's status against them."""
    terminal = Terminal(json, quiet)
    stock = fitting.load(terminal, config, overrides, strict)
    fit = fitting.converged_fit(terminal, stock, output)
    terminal.result(run(terminal, fit, output, mcmc))


def run(terminal: Terminal, fit: "Fit", output: Path, mcmc: bool = False) -> RefpointsDocument:
    """Compute, write and show the reference points."""
    from otolith.advice.files import REFPOINTS, refpoints_files
    from otolith.advice.tables import refpoints_tables
    from otolith.assessment.superseding import write_result

    document = otolith.refpoints(fit, mcmc=output if mcmc else None)
    terminal.warn(write_result(output, "refpoints", refpoints_files(document), document))
    terminal.warn(document["notices"])
    terminal.tell(f"Wrote {output / REFPOINTS} and its tables.")
    show_tables(terminal, refpoints_tables(document))
    return document
