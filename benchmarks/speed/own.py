"""otolith's answer to a case, as one line of JSON: CASE NEW_DATA [TASK ...].

The data sets of the task `refit` are simulated here, and written to NEW_DATA for the peer.
"""

import gc
import json
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np

from benchmarks.speed.peers import DATA_SETS, PEELS, SETUPS, Answer, peer_of
from otolith import Fit, fit, load, osa, results, retro
from otolith.data.tabular.csv_text import format_csv
from otolith.diagnostics.simulation import drawn

_Value = TypeVar("_Value")


def labels(case: str, fitted: Fit) -> dict[str, int | str]:
    """What the peer calls each source of data. WHAM's cases here have one fleet."""
    if peer_of(case) == "sam":
        return {name: number for number, name in enumerate(fitted.model.gears, 1)}
    return {name: f"index{n}" if n else "fleet1" for n, name in enumerate(fitted.model.gears)}


def observed(fitted: Fit, label: dict[str, int | str]) -> Iterator[tuple[object, ...]]:
    """The source, year, age and value of each observation. A total has no age."""
    state = fitted.model.state(fitted.at)
    for table in fitted.model.observations:
        values = table.fitted(state).observed
        for cell in map(tuple, np.argwhere(table.seen)):
            age = None if table.ages is None else table.ages[cell[1]]
            yield label[table.source], table.years[cell[0]], age, repr(float(values[cell]))


def answer(case: str, new_data: Path, tasks: list[str]) -> Answer:
    seconds = {}

    def timed(task: str, work: Callable[[], _Value]) -> _Value:
        gc.collect()  # as R does before it times anything
        began = time.process_time()
        value = work()
        seconds[task] = time.process_time() - began
        return value

    stock = load(SETUPS[case].config)
    fitted = timed("fit", lambda: fit(stock))
    found: Answer = {**results(fitted), "cpu_seconds": seconds}
    label = labels(case, fitted)
    if "retro" in tasks:
        found["retro"] = {"rho": timed("retro", lambda: retro(fitted, peels=PEELS))["rho"]}
    if "osa" in tasks:
        rows = timed("osa", lambda: osa(fitted)).document()["residuals"]
        found["osa"] = [{**row, "source": label[row["source"]]} for row in rows]
    if "refit" in tasks:
        rng = np.random.default_rng(1)
        stocks = [drawn(fitted, rng, conditional=True)[0] for _ in range(DATA_SETS)]
        refits = timed("refit", lambda: [fit(s, like=fitted, uncertainty=False) for s in stocks])
        found["refit"] = [refit.nll if refit.converged else None for refit in refits]
        table = ((n, *row) for n, refit in enumerate(refits) for row in observed(refit, label))
        new_data.write_text(format_csv(["set", "source", "year", "age", "value"], table))
    return found


if __name__ == "__main__":
    print(json.dumps(answer(sys.argv[1], Path(sys.argv[2]), sys.argv[3:])))
