"""Refusing a projection that memory cannot hold, before any time is spent on it."""

import ctypes
import os
import sys
from contextlib import suppress
from pathlib import Path

from otolith.advice.basis import Basis
from otolith.advice.linear import COPIES_AT_ONCE

_BYTES_PER_NUMBER = 8
_WORKING_ARRAYS = 24
"""Arrays of numbers at age that one year's equations hold at once, as measured."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def bytes_needed(basis: Basis, n_years: int, kept_each_year: int) -> int:
    """A draw holds the errors of the estimates, one year's workings, and what each year leaves.

    The delta method holds every year's workings, for each copy of the estimates that it follows.
    """
    model, config = basis.model, basis.config.projection
    cells = len(model.data.ages) * len(model.stocks) * max(len(model.stocks), len(model.fleets))
    if config.method == "simulation":
        rows, workings = config.draws, _WORKING_ARRAYS * cells
    else:
        rows, workings = COPIES_AT_ONCE, 2 * _WORKING_ARRAYS * cells * n_years
    return _BYTES_PER_NUMBER * rows * (2 * basis.n_errors + workings + n_years * kept_each_year)


def check_memory(basis: Basis, n_years: int, kept_each_year: int) -> None:
    """`kept_each_year` counts the deviations and the reported quantities of one future."""
    needed, free = bytes_needed(basis, n_years, kept_each_year), usable_bytes()
    if free is None or needed <= free:
        return
    config = basis.config.projection
    lack = f"need about {needed / 1e9:.2g} GB of memory, and {free / 1e9:.2g} GB can be had."
    if config.method != "simulation":
        raise config.problem("years", f"{n_years} years {lack}", "Use fewer, or a simulation.")
    fitting = 0.8 * config.draws * free / needed
    remedy = f"Use fewer `draws` (about {fitting:,.0f} would fit) or fewer `years`."
    raise config.problem("draws", f"{config.draws:,} draws over {n_years} years {lack}", remedy)


def usable_bytes() -> int | None:
    """The least of the machine's memory, a container's, and what `ulimit -v` leaves."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        known = ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return 1024 * kilobytes.value if known else None
    import resource

    page = os.sysconf("SC_PAGE_SIZE")
    limits = [page * os.sysconf("SC_PHYS_PAGES"), *map(_first_number, _CONTAINER_LIMITS)]
    if (addresses := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        limits.append(max(addresses - page * (_first_number("/proc/self/statm") or 0), 0))
    return min(limit for limit in limits if limit is not None)


def _first_number(path: str) -> int | None:
    with suppress(OSError, ValueError, IndexError):
        return int(Path(path).read_text("ascii").split()[0])
    return None
