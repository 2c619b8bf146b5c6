"""What the commands that refit share: a runner that shows its progress, and the ending."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import otolith
from otolith.cli.summaries import SUMMARIES
from otolith.cli.terminal import Terminal
from otolith.documents.refits import RefitsHeader
from otolith.errors import NotConverged

if TYPE_CHECKING:
    from otolith.diagnostics.runner import Runner

_LOG_EVERY = 10.0
"""Seconds between lines of progress, at the least, where they cannot be redrawn."""
_BAR_WIDTH = 24


@contextmanager
def runner(
    terminal: Terminal, output: Path, jobs: int, scheduler: str | None
) -> Iterator["Runner"]:
    with ExitStack() as line:
        yield otolith.Runner(jobs, scheduler, output, _Progress(terminal, line, scheduler))


def show(terminal: Terminal, name: str, document: RefitsHeader) -> None:
    """A diagnostic's summary, for people."""
    terminal.show(*SUMMARIES[name](document))


def finish(terminal: Terminal, name: str, document: RefitsHeader, output: Path) -> None:
    terminal.tell(f"Wrote {output / name}.json and its files.")
    show(terminal, name, document)
    terminal.result(document)
    if document["failure"]:
        raise NotConverged(document["failure"])


class _Progress:
    """A bar on a terminal, and now and then a line in a log."""

    def __init__(self, terminal: Terminal, line: ExitStack, scheduler: str | None) -> None:
        self._terminal, self._line, self._running = terminal, line, False
        self._where = f" for the workers of {scheduler}" if scheduler else ""

    def __call__(self, label: str, done: int, total: int) -> None:
        now, title = time.monotonic(), f"{label.replace('_', '-')}:"
        if not self._running:
            self._began, self._logged, self._resumed = now, now, done
            if done:
                self._terminal.tell(f"{title} {done} of {total} are taken from the journal.")
            if done < total:
                text = f"{title} {total - done} to run{self._where}..."
                self._update = self._line.enter_context(self._terminal.status(text))
        elif self._resumed < done < total:
            left = (now - self._began) / (done - self._resumed) * (total - done)
            news = f"{done} of {total} done, {timedelta(seconds=round(left))} left"
            self._update(f"[{'#' * (_BAR_WIDTH * done // total):-<{_BAR_WIDTH}}] {news}")
            # A long run logs less and less often.
            pause = max(_LOG_EVERY, (now - self._began) / 10)
            if not sys.stderr.isatty() and now - self._logged > pause:
                self._terminal.tell(f"{title} {news}")
                self._logged = now
        self._running = done < total
        if not self._running:
            self._line.close()
