"""How often intervals hold the truth: `python -m benchmarks.coverage`, from the checkout's root."""

import argparse
import sys
from functools import partial
from pathlib import Path

import otolith
from benchmarks.coverage import tables
from benchmarks.coverage.replicate import Score, around_the_estimate, replicate, true_variances
from otolith.assessment.fingerprint import fingerprint
from otolith.diagnostics.simulation import replicate_names, true_parameters


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.coverage",
        description="Simulate data from a stock's fit, refit them with and without REML, and "
        "print how often the 95% intervals of SSB and mean F hold the truth.",
    )
    add = parser.add_argument
    add("config", type=Path, help="the stock, whose fit is the truth")
    add("output", type=Path, help="the folder of finished fits, which a second run resumes from")
    add("--replicates", type=int, default=300, metavar="N", help="(300)")
    add(
        "--with-truth",
        type=int,
        default=0,
        metavar="N",
        help="also fit the first N at the true variances",
    )
    add("--seed", type=int, default=0, help="(0)")
    add("--jobs", type=int, default=1, help="the number of processes (1)")
    return parser.parse_args()


def main() -> None:
    options = arguments()
    base = otolith.fit(otolith.load(options.config)).required()

    def progress(_: str, done: int, total: int) -> None:
        print(f"{done} of {total}", end="\r", file=sys.stderr)

    tasks = {
        name: partial(replicate, number < options.with_truth)
        for number, name in enumerate(replicate_names(options.replicates))
    }
    outcomes = otolith.Runner(options.jobs, folder=options.output, progress=progress).run(
        "coverage",
        tasks,
        base,
        key=[fingerprint(base.stock), options.with_truth],
        seed=options.seed,
    )
    # A replicate that crashed counts as not converged.
    runs: list[dict[str, Score | None]] = [outcome.value or {} for outcome in outcomes.values()]
    scores = {name: [run.get(name) for run in runs] for name in ("default", "reml")}
    by_pins = {
        label: [score for score in scores["default"] if score and score["pinned"] == pinned]
        for label, pinned in (("default, with a pin", True), ("default, with none", False))
    }
    unshifted = {
        "reml, around the estimate": [s and around_the_estimate(s) for s in scores["reml"]]
    }
    first = {
        f"{name}, first {options.with_truth}": [run.get(name) for run in runs[: options.with_truth]]
        for name in (*scores, "true variances")
    }
    truth = true_parameters(base)
    print(*tables.coverage(scores | unshifted | by_pins | first), "", sep="\n")
    print(*tables.variances(scores, {name: truth[name] for name in true_variances(base)}), sep="\n")
    for name, outcome in outcomes.items():
        if outcome.error:
            print(f"{name}: {outcome.error}")
    print(f"\n{sum(outcome.cpu_seconds for outcome in outcomes.values()):.0f} CPU seconds")


if __name__ == "__main__":
    main()
