"""`--fail-on-warning`, which every command gets unless it only writes input files."""

import inspect
import sys
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import Annotated

import typer

from otolith.cli.app import CHECK_FAILED
from otolith.cli.streams import write
from otolith.errors import InputWarning

_WITHOUT = ("init", "convert", "schema")
_FLAG = inspect.Parameter(
    "fail_on_warning",
    inspect.Parameter.KEYWORD_ONLY,
    default=False,
    annotation=Annotated[
        bool, typer.Option("--fail-on-warning", help="Exit with 1 if there is a likely slip.")
    ],
)
_shown: ContextVar[list[InputWarning]] = ContextVar("warnings")


def record(warning: InputWarning) -> None:
    """The terminal tells of each warning that passes through it."""
    _shown.get([]).append(warning)


def add_to_commands(app: typer.Typer) -> None:
    for command in app.registered_commands:
        callback = command.callback
        if callback is None or callback.__name__ in _WITHOUT:
            continue
        if _FLAG.name not in inspect.signature(callback).parameters:
            command.callback = _with_flag(callback)


def _with_flag(callback: Callable[..., None]) -> Callable[..., None]:
    @wraps(callback)
    def command(fail_on_warning: bool, **arguments: object) -> None:
        shown: list[InputWarning] = []
        _shown.set(shown)
        try:
            callback(**arguments)
        except typer.Exit as leaving:
            if leaving.exit_code:  # Any other failure keeps its own code.
                raise
        if fail_on_warning and shown:
            for warning in shown if arguments.get("quiet") else ():
                write(sys.stderr, f"warning: {warning}\n")
            write(sys.stderr, f"error: {len(shown)} warning(s), with --fail-on-warning.\n")
            raise typer.Exit(CHECK_FAILED)

    signature = inspect.signature(callback)
    parameters = [*signature.parameters.values(), _FLAG]
    command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {**callback.__annotations__, _FLAG.name: _FLAG.annotation}
    return command
