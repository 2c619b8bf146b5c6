"""otolith's CPU time beside a peer's."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from pathlib import Path
from statistics import geometric_mean
from tempfile import TemporaryDirectory

from benchmarks.speed import peers
from benchmarks.speed.agreement import agreement
from benchmarks.speed.peers import Answer, peer_of
from benchmarks.speed.processes import run_module
from benchmarks.speed.table import Line, heading, judged, row

TARGETS = {
    "fit": {"sam": 10, "wham": 25},
    "retro": {"sam": 15, "wham": 25},
    "osa": {"sam": 25, "wham": 30},
    "refit": {"sam": 30, "wham": 50},
}
"""How many times faster otolith is to be, in the geometric mean."""
WORST_CASE = {("osa", "sam"): 12}
"""The same in every case. Elsewhere it is 1."""

Ratios = dict[tuple[str, str], dict[str, float]]
"""By task and peer, then by case."""


def side_by_side(cases: Sequence[str], tasks: Sequence[str], runs: int) -> Iterator[Line]:
    for peer in dict.fromkeys(map(peer_of, cases)):
        yield Line(f"{peer.upper()}: {peers.versions(peer)}.\n")
    ratios: Ratios = defaultdict(dict)
    yield from heading("case", "task", "otolith, s", "peer, s", "times faster", "answers")
    for case in cases:
        # In turns, so that a slow spell of the machine hits both.
        turns = [_answers(case, tasks) for _ in range(runs)]
        ours, theirs = (reduce(quickest, answers) for answers in zip(*turns, strict=True))
        for task in tasks:
            yield compared(case, task, ours, theirs, ratios)
    yield Line()
    yield from summary(ratios)


def _answers(case: str, tasks: Sequence[str]) -> tuple[Answer, Answer]:
    with TemporaryDirectory() as folder:
        new_data = Path(folder) / "new_data.csv"
        ours = run_module("own", case, new_data, *tasks).answer
        return ours, peers.measured(case, new_data, tasks)


def quickest(answer: Answer, again: Answer) -> Answer:
    """The answer with each task's lower time. Other work on a machine only ever adds time."""
    seconds = answer["cpu_seconds"]
    return answer | {
        "cpu_seconds": {t: min(x, again["cpu_seconds"][t]) for t, x in seconds.items()}
    }


def compared(case: str, task: str, ours: Answer, theirs: Answer, ratios: Ratios) -> Line:
    """A row of the table. If the answers agree, its ratio joins `ratios`."""
    found = agreement(task, peer_of(case), ours, theirs)
    own, other = ours["cpu_seconds"][task], theirs["cpu_seconds"][task]
    times = case, task, f"{own:.3f}", f"{other:.2f}"
    if not found.same:
        why = "a better optimum" if found.better else "**they disagree**"
        return row(*times, "no ratio", f"{why}: {found.detail}", missed=not found.better)
    ratios[task, peer_of(case)][case] = other / own
    return row(*times, f"{other / own:.1f}", found.detail)


def summary(ratios: Ratios) -> Iterator[Line]:
    yield from heading("task", "peer", "cases", "geometric mean", "worst case", "target")
    for (task, peer), own in ratios.items():
        mean, worst = geometric_mean(own.values()), min(own, key=own.__getitem__)
        target, least = TARGETS[task][peer], WORST_CASE.get((task, peer), 1)
        yield judged(
            *(task, peer.upper(), len(own), f"{mean:.1f}", f"{own[worst]:.1f} ({worst})"),
            target=f"{target}, and none below {least}",
            met=mean >= target and own[worst] >= least,
        )
