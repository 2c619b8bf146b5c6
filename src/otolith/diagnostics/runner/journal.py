"""The finished tasks of a run, a line each, so that it can be resumed."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from otolith.assessment.output import locked
from otolith.diagnostics.runner.tasks import TaskResult


@dataclass(frozen=True)
class Journal:
    path: Path

    def read(self) -> dict[str, TaskResult]:
        """A damaged line is a task to do again. A folder that is unfit fails now, not later."""
        with locked(self.path.parent):
            lines = self.path.read_bytes().splitlines() if self.path.exists() else []
        found = {}
        for line in lines:
            with suppress(ValueError, KeyError, TypeError, RecursionError):
                entry = json.loads(line)
                found[entry["task"]] = TaskResult(entry["value"], "", float(entry["cpu_seconds"]))
        return found

    def add(self, name: str, outcome: TaskResult) -> None:
        entry = {"task": name, "cpu_seconds": outcome.cpu_seconds, "value": outcome.value}
        with locked(self.path.parent), open(self.path, "ab") as file:
            # The break comes first, to part this line from one that a killed run left unfinished.
            file.write((b"\n" if file.tell() else b"") + json.dumps(entry).encode())
