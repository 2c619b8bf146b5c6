"""The peers' answers and times: as recorded in ../shared/reference/, or measured now."""

import json
from collections.abc import Sequence
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

from benchmarks.speed.processes import SHARED, Failure, run

Answer = dict[str, Any]
"""What a program found for a case and how long it took, with the keys of a reference file."""

PACKAGES = {"sam": "stockassessment", "wham": "wham"}
SIDE_BY_SIDE = (
    "sam/gomcod",
    "sam/nscod",
    "sam/plaice",
    "sam/snemayt",
    "wham/snemayt-base",
    "wham/snemayt-covariate-cpi",
    "wham/snemayt-full-multinomial",
    "wham/snemayt-naa-2dar1",
)
"""The cases that sam.R and wham.R can set up."""

PEELS = 7
_REFERENCE = SHARED / "reference"


def cases(patterns: Sequence[str]) -> list[str]:
    known = sorted(
        f"{peer}/{path.stem}" for peer in PACKAGES for path in (_REFERENCE / peer).glob("*.json")
    )
    for pattern in patterns:
        if not any(fnmatch(case, pattern) for case in known):
            raise Failure(f"No reference case in {_REFERENCE} matches '{pattern}'.")
    return [case for case in known if any(fnmatch(case, pattern) for pattern in patterns)]


def peer_of(case: str) -> str:
    return case.partition("/")[0]


def installed(peer: str) -> str | None:
    """The versions of the peer and of what it runs on, if R finds them."""
    script = (
        f"for (p in c('{PACKAGES[peer]}', 'TMB', 'jsonlite'))"
        "  cat(p, ' ', getNamespaceVersion(p), ', ', sep = '');"
        "cat('R', format(getRversion()))"
    )
    try:
        return run("Rscript", "-e", script).output
    except Failure:
        return None


def recorded(case: str) -> Answer:
    return json.loads((_REFERENCE / f"{case}.json").read_text())


def measured(case: str, tasks: Sequence[str], newton_steps: int) -> Answer:
    peer, name = case.split("/")
    folder = SHARED / "stocks" / recorded(case)["stock"]
    driver = Path(__file__).with_name("peer.R")
    return run("Rscript", driver, peer, name, folder, newton_steps, PEELS, *tasks).answer
