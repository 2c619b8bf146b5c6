"""`otolith eqsim`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from otolith.cli import fitting, options
from otolith.cli.advice_tables import show_tables
from otolith.cli.app import app
from otolith.cli.terminal import Terminal
from otolith.documents.eqsim import EqsimDocument

if TYPE_CHECKING:
    from otolith.assessment.fit import Fit

Threads = Annotated[
    int, typer.Option("--jobs", "-j", metavar="N", min=1, help="Threads to simulate in.")
]


@app.command(rich_help_panel="Advise")
def eqsim(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    seed: options.Seed = 0,
    jobs: Threads = 1,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Derive the ICES reference points, from Blim to FMSY, by long-term simulation."""
    terminal = Terminal(json, quiet)
    stock = fitting.load(terminal, config, overrides, strict)
    fit = fitting.converged_fit(terminal, stock, output)
    terminal.result(run(terminal, fit, output, seed, jobs))


def run(terminal: Terminal, fit: "Fit", output: Path, seed: int, jobs: int) -> EqsimDocument:
    """Compute, write and show the stochastic reference points."""
    from otolith.advice.eqsim.document import eqsim_with_notices
    from otolith.advice.eqsim.tables import EQSIM, agreed_block, eqsim_files, eqsim_tables
    from otolith.assessment.superseding import write_result

    with terminal.status("Simulating the long term..."):
        document, notices = eqsim_with_notices(fit, seed, jobs)
    terminal.warn([*write_result(output, "eqsim", eqsim_files(document), document), *notices])
    terminal.tell(f"Wrote {output / EQSIM} and its tables. `otolith report` draws the figures.")
    show_tables(terminal, eqsim_tables(document))
    terminal.show("# To use these points, put this in the config, or merge it into its `advice`.")
    terminal.show(*agreed_block(document["agreed"]).splitlines())
    return document
