"""Where a command's words go: results to stdout, progress and warnings to stderr."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table

from otolith.cli import fail_on_warning
from otolith.cli.streams import write
from otolith.errors import InputWarning
from otolith.report.cells import number, printable

_LOG_WIDTH = 100


def table(
    title: str, header: Iterable[str], rows: Iterable[Iterable[Any]], labels: int = 1
) -> Table:
    """A table in the house style: the first `labels` columns to the left, numbers to the right."""
    made = Table(title=printable(title), box=box.SIMPLE_HEAD, title_justify="left", pad_edge=False)
    for position, name in enumerate(header):
        made.add_column(
            printable(name), justify="left" if position < labels else "right", overflow="fold"
        )
    for row in rows:
        made.add_row(*(printable(cell) if isinstance(cell, str) else number(cell) for cell in row))
    return made


class Terminal:
    def __init__(self, json: bool = False, quiet: bool = False) -> None:
        self.json, self.quiet = json, quiet
        plain: dict[str, Any] = {"markup": False, "highlight": False, "emoji": False}
        if os.environ.get("NO_COLOR"):
            plain["color_system"] = None
        # In a pipe or a log, lines stay whole.
        self._out = Console(width=None if sys.stdout.isatty() else 200, **plain)
        self.errors = Console(stderr=True, **plain)
        self._said: set[str] = set()

    @property
    def width(self) -> int:
        """The columns that a table should keep within, if it can be split."""
        return self._out.width if sys.stdout.isatty() else _LOG_WIDTH

    def show(self, *parts: RenderableType) -> None:
        """The result, for people."""
        if self.json or self.quiet:
            return
        with self._out.capture() as captured:
            for part in parts:
                words = isinstance(part, str)
                self._out.print(printable(str(part)) if words else part, soft_wrap=words)
        lines = captured.get().splitlines()
        write(sys.stdout, "".join(line.rstrip() + "\n" for line in lines), styled=True)

    def result(self, document: Any) -> None:
        """The result, for machines."""
        if self.json:
            from otolith.assessment.result_file import format_json

            write(sys.stdout, format_json(document))

    def tell(self, text: str) -> None:
        if not self.quiet:
            write(sys.stderr, text + "\n")

    def fail(self, text: str) -> None:
        """Why the exit code will not be 0. It is said even under --quiet."""
        write(sys.stderr, f"error: {text}\n")

    def warn(self, notices: Iterable[object]) -> None:
        """Each notice once. An `InputWarning` counts for `--fail-on-warning`."""
        for notice in notices:
            if (text := str(notice)) in self._said:
                continue
            self._said.add(text)
            if isinstance(notice, InputWarning):
                fail_on_warning.record(notice)
            self.tell(f"{'warning' if isinstance(notice, InputWarning) else 'note'}: {text}")

    @contextmanager
    def status(self, text: str) -> Iterator[Callable[[str], None]]:
        """A line of progress that a terminal updates in place, and that a log gets once."""
        if self.quiet or not sys.stderr.isatty():
            self.tell(text)
            yield lambda _: None
            return
        with self.errors.status("") as spinner:
            from rich.text import Text

            spinner.update(Text(printable(text)))
            yield lambda news: spinner.update(Text(printable(f"{text} {news}")))
