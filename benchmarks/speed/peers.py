"""The cases, and how a peer is run on one."""

from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.speed.processes import CASES, SHARED, Failure, run

Answer = dict[str, Any]
"""What a program found for a case and how long it took, with the keys of a reference file."""


class Setup(NamedTuple):
    config: Path
    stock: str
    """Its folder in ../shared/stocks/."""


_HERE = Path(__file__).parent
PACKAGES = {"sam": "stockassessment", "wham": "wham"}
SETUPS = {
    "sam/gomcod": Setup(CASES / "sam/gomcod.yaml", "gomcod"),
    "sam/iceherring": Setup(CASES / "sam/iceherring.yaml", "iceherring"),
    "sam/nscod": Setup(CASES / "sam/nscod.yaml", "nscod"),
    "sam/snemayt": Setup(CASES / "sam/snemayt.yaml", "snemayt"),
    "wham/pollock": Setup(_HERE / "cases/pollock.yaml", "pollock"),
    "wham/snemayt-base": Setup(CASES / "wham/snemayt-base.yaml", "wham-snemayt"),
    "wham/whitehake": Setup(_HERE / "cases/whitehake.yaml", "whitehake"),
}
"""The cases that sam.R and wham.R can set up."""

PEELS, DATA_SETS = 7, 3


def cases(patterns: Sequence[str]) -> list[str]:
    for pattern in patterns:
        if not any(fnmatch(case, pattern) for case in SETUPS):
            raise Failure(f"No case matches '{pattern}'. There are {', '.join(SETUPS)}.")
    return [case for case in SETUPS if any(fnmatch(case, pattern) for pattern in patterns)]


def peer_of(case: str) -> str:
    return case.partition("/")[0]


def versions(peer: str) -> str:
    """Of the peer and of what it runs on."""
    script = (
        f"for (p in c('{PACKAGES[peer]}', 'TMB', 'jsonlite'))"
        "  cat(p, ' ', getNamespaceVersion(p), ', ', sep = '');"
        "cat('R', format(getRversion()))"
    )
    try:
        return run("Rscript", "-e", script).output
    except Failure:
        raise Failure(f"This needs Rscript, with {PACKAGES[peer]} and jsonlite.") from None


def measured(case: str, new_data: Path, tasks: Sequence[str]) -> Answer:
    """`new_data` is the table of simulated observations that own.py wrote."""
    peer, name = case.split("/")
    folder = SHARED / "stocks" / SETUPS[case].stock
    return run("Rscript", _HERE / "peer.R", peer, name, folder, new_data, PEELS, *tasks).answer
