"""How often fits converge: `python -m benchmarks.model_grid`, from the root of the checkout."""

import argparse
import random
import sys
from collections.abc import Iterator, Mapping
from fnmatch import fnmatch
from pathlib import Path
from statistics import median

from benchmarks.model_grid.cell import Cell
from benchmarks.model_grid.grid import MODELS, STOCKS
from otolith.diagnostics.runner import Runner, TaskResult

TARGET = 0.97


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.model_grid",
        description="Fit every real stock with every model of the grid, and print how many fits "
        f"converge and why the others do not. The exit code is 1 below {TARGET:.0%}.",
    )
    add = parser.add_argument
    add("output", type=Path, help="the folder of finished fits, which a second run resumes from")
    add("--stocks", type=Path, default=Path("../shared/stocks"), help="default: ../shared/stocks")
    add("--cells", nargs="+", default=["*"], metavar="GLOB", help="such as 'gomcod/survival-*'")
    add("--sample", type=int, metavar="N", help="fit only N cells, drawn at random")
    add("--seed", type=int, default=0, help="of the sample (0)")
    add("--cpu-limit", type=float, default=60, help="seconds, after which a fit has failed (60)")
    add("--jobs", type=int, default=1, help="the number of processes (1)")
    return parser.parse_args()


def chosen_cells(globs: list[str], sample: int | None, seed: int) -> list[Cell]:
    cells = [Cell(stock, model) for stock in STOCKS for model in MODELS]
    cells = [cell for cell in cells if any(fnmatch(str(cell), glob) for glob in globs)]
    return random.Random(seed).sample(cells, min(sample, len(cells))) if sample else cells


def converged(result: TaskResult) -> bool:
    return not result.error and result.value["converged"]


def report(results: Mapping[str, TaskResult]) -> Iterator[str]:
    """A Markdown table by model, and then each failure with its message."""
    yield "| Model | Converged | Median CPU seconds |\n|---|--:|--:|"
    by_model = {m: [r for name, r in results.items() if name.endswith(f"/{m}")] for m in MODELS}
    for label, own in {**by_model, "all": list(results.values())}.items():
        if own:
            seconds = median(result.cpu_seconds for result in own)
            yield f"| {label} | {sum(map(converged, own))} of {len(own)} | {seconds:.1f} |"
    for name, result in results.items():
        if not converged(result):
            yield f"\n{name}, {result.cpu_seconds:.0f} s: {result.error or result.value['message']}"


def main() -> int:
    options = arguments()
    cells = chosen_cells(options.cells, options.sample, options.seed)
    if not cells or not options.stocks.is_dir():
        cause = f"There is no folder {options.stocks}." if cells else "--cells matches nothing."
        print(cause, file=sys.stderr)
        return 2

    def progress(_: str, done: int, total: int) -> None:
        print(f"{done} of {total}", end="\r", file=sys.stderr)

    results = Runner(options.jobs, folder=options.output, progress=progress).run(
        "model-grid",
        {str(cell): cell for cell in cells},
        (options.stocks.resolve(), options.cpu_limit),
        key=[STOCKS, repr(MODELS), options.cpu_limit],
    )
    print(*report(results), sep="\n")
    return int(sum(map(converged, results.values())) < TARGET * len(results))


if __name__ == "__main__":
    sys.exit(main())
