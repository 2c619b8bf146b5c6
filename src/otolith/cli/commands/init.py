"""`otolith init` and `otolith convert`."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import otolith
from otolith.cli import options
from otolith.cli.app import CHECK_FAILED, app
from otolith.cli.created import report_created
from otolith.cli.terminal import Terminal
from otolith.errors import InputError

if TYPE_CHECKING:
    from otolith.assessment.sam_comparison import SamComparison

_SAVED = "Or a saved SAM fit, or an FLStock with FLIndices (.RData, .rda, .rds)."
_DATA = (
    "A folder of Lowestoft files or CSV tables, an index file, an Excel workbook, a tidy CSV file, "
    "or an ASAP3 file for each region."
)
FirstAge = Annotated[
    int | None,
    typer.Option("--first-age", min=0, help="The youngest age in ASAP3 files. Default: 1."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace files that exist.")]


@app.command(rich_help_panel="Prepare")
def init(
    sources: Annotated[
        list[Path] | None, typer.Argument(metavar="DATA...", help=f"{_DATA} {_SAVED}")
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The config to write.")
    ] = Path("stock.yaml"),
    preset: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="sam, wham, asap or a4a. Default: sam; wham for ASAP3."),
    ] = None,
    sam_config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Translate this model.cfg of SAM.")
    ] = None,
    first_age: FirstAge = None,
    objects: Annotated[
        list[str] | None,
        typer.Option(
            "--object", metavar="NAME", help="Use this object of R's files. May be repeated."
        ),
    ] = None,
    surveys: Annotated[
        list[str] | None,
        typer.Option("--survey", metavar="NAME", help="Use only this survey. May be repeated."),
    ] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Write a simulated sample stock and its config.")
    ] = False,
    force: Force = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Write a config for your data files, ready to fit."""
    terminal = Terminal(json, quiet)
    if example and (sources or preset or sam_config or objects or surveys or first_age is not None):
        remedy = "Leave out --example, or the data and the options that describe them."
        raise InputError("--example brings its own data and settings.", remedy)
    if example:
        created = otolith.init_example(output, force=force)
    elif sources:
        created = otolith.init(
            sources,
            output,
            preset=preset,
            sam_config=sam_config,
            first_age=first_age,
            objects=objects or (),
            surveys=surveys or (),
            force=force,
        )
    else:
        raise InputError("No data are named.", "Name a folder or file, or try --example.")
    config, *data = created.files
    what = "files of simulated data beside it" if example else "data files beside it"
    beside = f", and {len(data)} {what}" if data else ""
    report_created(terminal, created, f"Wrote {config}{beside}.")
    if created.sam:
        _show_comparison(terminal, created.sam)
    terminal.show(f"Next: otolith fit {shlex.quote(str(config))} -o {options.DEFAULT_OUTPUT}")


def _show_comparison(terminal: Terminal, sam: "SamComparison") -> None:
    terminal.show(
        f"The nll at the estimates of '{sam.object}':",
        f"  {f'SAM {sam.version}':<12}{sam.sam_nll:14.6f}",
        f"  {'otolith':<12}{'none' if sam.nll is None else f'{sam.nll:.6f}':>14}",
    )
    if sam.series:
        gaps = ", ".join(f"{name} {gap:.4%}" for name, gap in sam.series.items())
        terminal.show(f"Largest difference in any year: {gaps}.")
    if not sam.agrees:
        terminal.fail("\n  ".join(["The config is not the same model as SAM's.", *sam.differences]))
        raise typer.Exit(CHECK_FAILED)
    terminal.show("The config is the same model as SAM's.")


@app.command(rich_help_panel="Prepare")
def convert(
    sources: Annotated[list[Path], typer.Argument(metavar="DATA...", help=f"{_DATA} Or a config.")],
    to: Annotated[str, typer.Option(metavar="FORMAT", help="asap3, lowestoft or csv.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the new files.")
    ] = Path("converted"),
    first_age: FirstAge = None,
    force: Force = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Write data in another format, and say what it cannot hold."""
    created = otolith.convert(sources, to, output, first_age=first_age, force=force)
    report_created(Terminal(json, quiet), created)
