"""The application: its commands, and what each kind of failure exits with."""

import os
import sys
import traceback
import warnings
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from otolith.cli.streams import guard_streams, write
from otolith.errors import InputError, NotConverged
from otolith.version import __version__

CHECK_FAILED, BAD_INPUT, NOT_CONVERGED, UNEXPECTED, INTERRUPTED = 1, 2, 3, 70, 130
DEBUG = "OTOLITH_DEBUG"

COMMANDS = [
    "init",
    "validate",
    "schema",
    "fit",
    "report",
    "osa",
    "refits",
    "mcmc",
    "refpoints",
    "eqsim",
    "project",
    "compare",
    "export",
    "check",
    "study",
    "mse",
]
"""The modules of `cli.commands`, in the order of the help page."""

_CONTEXT = {"help_option_names": ["-h", "--help"]}

app = typer.Typer(
    help="Age-structured fish stock assessment. Start with `otolith init --example`.",
    epilog="Exit codes: 0 done, 1 a check failed, 2 bad usage, config or data, 3 not converged, "
    "70 an unexpected error.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings=_CONTEXT,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        write(sys.stdout, f"otolith {__version__}\n")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def commands() -> typer.Typer:
    """The application with all its commands."""
    from otolith.cli.fail_on_warning import add_to_commands

    for name in COMMANDS:
        import_module(f"otolith.cli.commands.{name}")
    add_to_commands(app)
    return app


def _hide_types_of_flags(command: Any) -> None:
    """A flag takes no value, but typer's help would show `<bool>` beside it."""
    for parameter in command.get_params(command.context_class(command, **_CONTEXT)):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _hide_types_of_flags(subcommand)


def run() -> None:
    guard_streams()
    if not (os.environ.get(DEBUG) or sys.warnoptions):
        # A search meets overflows on its way. What matters of them is in the fit's verdict.
        warnings.simplefilter("ignore")
    if os.environ.get("NO_COLOR"):
        from typer import rich_utils

        rich_utils.COLOR_SYSTEM = None
    try:
        command = typer.main.get_command(commands())
        _hide_types_of_flags(command)
        command(prog_name="otolith")
    except InputError as error:
        _leave(BAD_INPUT, "\n".join(f"error: {problem}" for problem in error.problems))
    except NotConverged as error:
        _leave(NOT_CONVERGED, f"error: {error}")
    except KeyboardInterrupt:
        _leave(INTERRUPTED, "Interrupted.")
    except Exception as error:
        _leave(UNEXPECTED, _unexpected(error))


def _unexpected(error: Exception) -> str:
    if os.environ.get(DEBUG):
        return traceback.format_exc().rstrip()
    if isinstance(error, MemoryError):
        return "error: Out of memory. Use fewer --jobs, a smaller model or a larger machine."
    return (
        f"error: otolith {__version__} failed unexpectedly ({type(error).__name__}: {error}). "
        f"To report this, run it again with {DEBUG}=1, which shows the trace."
    )


def _leave(code: int, message: str) -> NoReturn:
    write(sys.stderr, message + "\n")
    sys.exit(code)
