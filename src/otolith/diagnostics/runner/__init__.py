"""The one runner of refits: in this process, in local ones, or on a Dask cluster."""

from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from otolith.assessment.fingerprint import digest
from otolith.diagnostics.runner import cluster, processes
from otolith.diagnostics.runner.journal import Journal
from otolith.diagnostics.runner.tasks import (
    Order,
    Task,
    TaskResult,
    as_in_a_worker,
    generator,
    pack,
    perform,
)
from otolith.errors import InputError
from otolith.version import __version__

__all__ = ["Runner", "Task", "TaskResult", "generator"]


@dataclass(frozen=True)
class Runner:
    """Where refits are done and results are kept. Nothing here changes a number."""

    jobs: int = 1
    """The number of local processes."""
    scheduler: str | None = None
    """The address of a trusted Dask scheduler, to use in place of local processes."""
    folder: Path | str | None = None
    """For results, and for the journal that an interrupted run resumes from."""
    progress: Callable[[str, int, int], None] | None = None
    """Called with a run's label, its finished tasks and all its tasks; first before any is run."""

    def __post_init__(self) -> None:
        if self.jobs < 1:
            raise InputError(f"jobs cannot be {self.jobs}.", "Give 1 or more.")
        if self.jobs > 1 and self.scheduler is not None:
            cause = "A cluster has its own workers, so jobs would have no effect."
            raise InputError(cause, "Give --jobs or --scheduler, not both.")

    def run(
        self, label: str, tasks: Mapping[str, Task], context: Any, *, key: Any, seed: int = 0
    ) -> dict[str, TaskResult]:
        """The outcome of each task, in their order. One that fails does not stop the rest.

        A task is called with the `context` and a generator of its own. Its name and `key` must
        between them stand for all else that its value depends on.
        """
        journal, done = None, {}
        if self.folder is not None:
            identity = digest([__version__, label, key, seed])[:16]
            journal = Journal(Path(self.folder) / "journal" / f"{label}-{identity}.jsonl")
            done = {name: found for name, found in journal.read().items() if name in tasks}
        orders = [Order(name, task, seed) for name, task in tasks.items() if name not in done]
        progress = self.progress or (lambda *_: None)
        progress(label, len(done), len(tasks))
        if orders:
            with closing(self._outcomes(orders, context)) as outcomes:
                for name, outcome in outcomes:
                    done[name] = outcome
                    # A crash may be the machine's doing, so the next run tries again.
                    if journal and not outcome.error:
                        journal.add(name, outcome)
                    progress(label, len(done), len(tasks))
        return {name: done[name] for name in tasks}

    def _outcomes(
        self, orders: list[Order], context: Any
    ) -> Generator[tuple[str, TaskResult], None, None]:
        if self.scheduler is not None:
            yield from cluster.outcomes(orders, pack(context), self.scheduler)
        elif self.jobs > 1:
            yield from processes.outcomes(orders, pack(context), self.jobs)
        else:
            context = as_in_a_worker(context)
            yield from ((order.name, perform(order, context)) for order in orders)
