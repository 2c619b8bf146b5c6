"""`otolith fit`."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from otolith.cli import fitting, options
from otolith.cli.app import app
from otolith.cli.terminal import Terminal, table
from otolith.documents.fit import FitDocument
from otolith.report.cells import interval

_YEARS_SHOWN = 10
_MARKS = {True: ("  ok  ", "green"), False: ("FAILED", "bold red"), None: ("  --  ", "dim")}


@app.command(rich_help_panel="Assess")
def fit(
    config: options.ConfigPath,
    output: options.Output = options.DEFAULT_OUTPUT,
    overrides: options.Set = None,
    strict: options.Strict = False,
    json: options.Json = False,
    quiet: options.Quiet = False,
) -> None:
    """Fit the model, and write results.json and CSV tables."""
    terminal = Terminal(json, quiet)
    stock = fitting.load(terminal, config, overrides, strict)
    result, document = fitting.fit_and_save(terminal, stock, output)
    terminal.show(*summary(document))
    terminal.result(document)
    result.required()


def summary(results: FitDocument) -> Iterator[RenderableType]:
    """The last years' estimates, if they can be trusted, and the verdict."""
    if results["converged"]:
        yield _recent_years(results)
        if "objective" in results:
            yield _objective(results)
        kind = "REML " if "reml" in results else ""
        yield (
            f"{kind}nll {results['nll']:.4f}, AIC {results['aic']:.2f}, "
            f"{results['n_fixed']} parameters, {results['n_random']} random effects, "
            f"{results['cpu_seconds']['fit']:.1f} CPU seconds"
        )
    for check in results["checks"]:
        detail = f" ({check['detail']})" if check["detail"] else ""
        yield Text.assemble("[", _MARKS[check["passed"]], f"] {check['title']}{detail}")
    for held in results["pinned"] if results["converged"] else ():
        yield f"[ held ] {held['name']} {held['meaning']}"
    yield "Converged." if results["converged"] else "Not converged: do not use these estimates."


def _objective(results: FitDocument) -> RenderableType:
    parts = {name: value for name, value in results["objective_components"].items() if value}
    rows = [
        [name, f"{value:.4f}"] for name, value in (*parts.items(), ("total", results["objective"]))
    ]
    return table("Objective function", ["Component", "Value"], rows)


def _recent_years(results: FitDocument) -> RenderableType:
    series, ages = results["series"], results["fbar_ages"]
    span = f"{ages[0]}-{ages[-1]}" if len(ages) > 1 else ages[0]
    names = {
        "ssb": "SSB",
        "fbar": f"F({span})",
        "recruitment": f"Recruits (age {results['ages'][0]})",
    }
    years = list(enumerate(results["years"]))[-_YEARS_SHOWN:]
    rows = [[year, *(interval(series[name], row) for name in names)] for row, year in years]
    title = f"{results['name']}, with {results['interval_level']:.0%} intervals"
    return table(title, ["Year", *names.values()], rows)
