"""How well the warnings work: `python -m benchmarks.slips`, from the root of the checkout."""

import argparse
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import otolith
from benchmarks.slips import stocks
from benchmarks.slips.effects import Outcome, Refits, change
from benchmarks.slips.mistakes import Mistakes
from otolith.assessment.input_checks import gather
from otolith.model.graph import Model

MATTERS, TARGET = 0.1, 0.9


class Trial(NamedTuple):
    kind: str
    description: str
    change: float | None
    """None if the refit did not converge, which is no silent answer."""
    warned: bool


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.slips",
        description="List the warnings on real stocks, then make slips in them and count those "
        "that move SSB or the advice by over 10% and draw a new warning. The exit code is 1 if "
        "fewer than 9 in 10 do.",
    )
    parser.add_argument("--shared", type=Path, default=Path("../shared"))
    parser.add_argument("--seed", type=int, default=2, help="The thresholds were set on seed 1.")
    parser.add_argument("--keep", type=Path, help="A folder that keeps refits for the next run.")
    return parser.parse_args()


def n_trials(model: Model) -> int:
    """More for the stocks that are quick to fit."""
    size = model.layout.u.size + 5 * model.layout.theta.size
    return 7 if size <= 750 else 2 if size <= 1300 else 0


def labels(stock: otolith.Stock, outcome: Outcome) -> set[str]:
    """Of every warning that `fit` gives, before they are grouped."""
    model = Model(stock.config, stock.data)
    estimates = model.layout.starting_from(outcome["estimates"])
    found = [*gather.before_fit(stock, model), *gather.after_fit(model, estimates)]
    return {warning.label for warning in gather.warnings(found)}


def trials(name: str, refits: Refits, count: int, seed: int) -> Iterator[Trial]:
    stock, before = refits.stock, refits.outcome()
    known = labels(stock, before)
    for label in sorted(label for label in known if label.startswith("residual")):
        print(f"{name}: after the fit, {label}")
    mistakes = Mistakes(stock.data, np.random.default_rng([seed, zlib.crc32(name.encode())]))
    for kind, data, description in (mistakes.draw() for _ in range(count)):
        after = refits.outcome(description, data)
        moved = change(before, after) if after["converged"] else None
        matters = moved is not None and moved > MATTERS
        warned = matters and bool(labels(replace(stock, data=data), after) - known)
        yield Trial(kind, f"{name}: {description}", moved, warned)


def summarise(made: list[Trial]) -> bool:
    matter = [trial for trial in made if (trial.change or 0) > MATTERS]
    for trial in (trial for trial in matter if not trial.warned):
        print(f"Missed, with a change of {trial.change:.0%}: {trial.description}")
    print("\n| Slip | Made | Moved by over 10% | Of those, warned of |\n|---|--:|--:|--:|")
    warned = [trial for trial in matter if trial.warned]
    counts = [Counter(trial.kind for trial in own) for own in (made, matter, warned)]
    for kind in sorted(counts[0]):
        print(f"| {kind.replace('_', ' ')} | {' | '.join(str(n[kind]) for n in counts)} |")
    print(f"| all | {len(made)} | {len(matter)} | {len(warned)} |\n")
    print(f"{sum(trial.change is None for trial in made)} refit(s) did not converge.")
    return len(warned) >= TARGET * len(matter)


def main() -> int:
    options, made = arguments(), list[Trial]()
    with tempfile.TemporaryDirectory() as temporary:
        folder = options.keep or Path(temporary)
        for name, config in stocks.configs(options.shared, folder / "configs"):
            refits = Refits(config, folder / "refits")
            for warning in otolith.validate(config).warnings:
                print(f"{name}: {warning}")
            count = n_trials(Model(refits.stock.config, refits.stock.data))
            if count and refits.outcome()["converged"]:
                made += trials(name, refits, count, options.seed)
    return 0 if summarise(made) else 1


if __name__ == "__main__":
    raise SystemExit(main())
