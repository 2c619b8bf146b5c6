"""How fast otolith is: `python -m benchmarks.speed`, from the root of the checkout."""

import argparse
import os
import platform
import sys
from collections.abc import Iterator

from benchmarks.speed import commands, comparison, peers, scaling
from benchmarks.speed.processes import Failure
from benchmarks.speed.table import Line

PARTS = ("side-by-side", "commands", "scaling")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.speed",
        description="Print Markdown tables of CPU time and memory. The exit code is 1 if answers "
        "disagree or a target is missed, and 2 if a program cannot be run.",
    )
    add = parser.add_argument
    add("--parts", nargs="+", choices=PARTS, default=PARTS, help="default: all")
    add("--cases", nargs="+", metavar="GLOB", help="the cases to compare, such as 'sam/gom*'")
    add("--tasks", nargs="+", choices=comparison.TARGETS, default=list(comparison.TARGETS))
    add("--runs", type=int, default=3, help="of each program side by side; the quickest counts (3)")
    return parser.parse_args()


def lines(part: str, options: argparse.Namespace) -> Iterator[Line]:
    if part == "commands":
        return commands.lines()
    if part == "scaling":
        return scaling.lines()
    cases = peers.cases(options.cases or ["*"])
    return comparison.side_by_side(cases, options.tasks, max(options.runs, 1))


def main() -> int:
    options, missed = arguments(), False
    print(f"Python {platform.python_version()}, {os.cpu_count()} cores, one thread a process.")
    try:
        for part in options.parts:
            print(f"\n## {part}\n")
            for line in lines(part, options):
                print(line.text, flush=True)
                missed |= line.missed
            print(f"\nLoad average: {os.getloadavg()[0]:.1f}")
    except Failure as failure:
        print(failure, file=sys.stderr)
        return 2
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
