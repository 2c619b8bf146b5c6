"""Choosing a stock's tables among files or sheets whose names say what they hold."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from otolith.data.catch_parts import exceeds, parts_of
from otolith.data.checks import Findings, Omission
from otolith.data.grid import Grid
from otolith.data.stock import Floats
from otolith.errors import InputError, Location, Notice

LONE_FLEET = "catch"
BIOLOGY = (
    "stock_weight",
    "natural_mortality",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
)
BY_FLEET = (
    "catch_weight",
    "landed_fraction",
    "landing_weight",
    "discard_weight",
    "landed_numbers",
    "discard_numbers",
)
_FLEET_LABEL = re.compile(r"(fleet|f)?_?([a-z]|\d\d?)", re.IGNORECASE)


@dataclass(frozen=True)
class NamedFile:
    """A file name in its parts: `prefix`, a word for its `kind`, and a `label` after that."""

    path: Path
    kind: str
    prefix: str = ""
    label: str = ""


def of_kind(files: list[NamedFile], *kinds: str) -> list[NamedFile]:
    return [file for file in files if file.kind in kinds]


def paths_in(value: object) -> set[Path]:
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return {path for item in items for path in paths_in(item)}
    return {value} if isinstance(value, Path) else set()


def stock_prefix(files: list[NamedFile], where: Path) -> str:
    catches = of_kind(files, "catch_numbers") or of_kind(files, "landed_numbers")
    prefixes = {file.prefix for file in catches}
    if not prefixes:
        remedy = (
            "Name that file cn.dat, CANUM.txt or catage.csv, give an index file, or write a config "
            "that names your tables under data.tables."
        )
        raise InputError("There is no file of catch numbers at age.", remedy, Location(where))
    if len(prefixes) > 1 and "" not in prefixes:
        cause = f"There are catches of several stocks: {', '.join(f.path.name for f in catches)}."
        raise InputError(cause, "Give one stock's index file, or its own folder.", Location(where))
    return min(prefixes)


@dataclass(frozen=True)
class Chooser:
    """Its results have the keys of `data.lowestoft` in a config."""

    files: list[NamedFile]
    prefix: str
    where: Path
    findings: Findings
    read: Callable[[Path], tuple[Grid, Floats]]

    def candidates(self, kind: str) -> list[NamedFile]:
        """The stock's own files of a kind, the plainest name first."""
        files = of_kind(self.files, kind)
        own = [file for file in files if file.prefix == self.prefix] or files
        return sorted(own, key=lambda f: (f.label != "", f.label.lower() != "reported", f.path))

    def one(self, kind: str, files: list[NamedFile]) -> Path | None:
        if len(files) > 1 and (files[0].label or not all(f.label == "full" for f in files[1:])):
            what, others = kind.replace("_", " "), ", ".join(file.path.name for file in files[1:])
            cause = f"{files[0].path.name} is taken for the {what}, though {others} may also fit."
            self.tell(cause, "Change it in the config if that is wrong.")
        return files[0].path if files else None

    def tell(self, cause: str, remedy: str) -> None:
        self.findings.notices.append(Notice(cause, remedy, Location(self.where)))

    def leave_out(self, cause: str, remedy: str) -> None:
        self.findings.notices.append(Omission(cause, remedy, Location(self.where)))

    def biology(self) -> dict[str, Path | float]:
        """The tables that are found, and 0 for the fractions before spawning that are not."""
        found: dict[str, Path | float] = {}
        for kind in BIOLOGY:
            if path := self.one(kind, self.candidates(kind)):
                found[kind] = path
            elif kind.endswith("before_spawning"):
                what = kind.replace("_", " ").capitalize()
                self.tell(f"{what} has no file and is taken as 0.", "Set it in the config.")
                found[kind] = 0.0
        return found

    def catch(self) -> dict[str, Any]:
        main = "catch_numbers" if self.candidates("catch_numbers") else "landed_numbers"
        files = self.candidates(main)
        fleets, total = self.fleets(files)
        numbers = {file.label: file.path for file in fleets}
        chosen: dict[str, Any] = {main: numbers or {LONE_FLEET: total or self.one(main, files)}}
        if not fleets and total and len(files) > 1:
            self.one(main, sorted(files, key=lambda file: file.path != total))
        labels = {file.label.lower() for file in fleets}
        for kind in (kind for kind in BY_FLEET if kind != main):
            own = {file.label.lower(): file.path for file in self.candidates(kind)}
            shared = [file for file in self.candidates(kind) if file.label.lower() not in labels]
            if fleets and kind.endswith("numbers"):
                shared = []  # the numbers of all fleets are no part of one fleet's
            paths = {name: own.get(name.lower()) or self.one(kind, shared) for name in chosen[main]}
            chosen[kind] = {name: path for name, path in paths.items() if path}
        for name in list(chosen[main]):
            self.settle_parts(chosen, name)
        if fleets and total:
            chosen |= self.early_catch(fleets, total)
        return {kind: files for kind, files in chosen.items() if files}

    def settle_parts(self, chosen: dict[str, Any], fleet: str) -> None:
        """Keep one source of the landed fraction, and only one that fits the catch."""
        catch = chosen.get("catch_numbers", {}).get(fleet)
        fraction, landed, discarded = (
            chosen[kind] for kind in ("landed_fraction", "landed_numbers", "discard_numbers")
        )
        if catch is None:
            fraction.pop(fleet, None)
            if fleet not in discarded:
                self.tell(f"{landed[fleet].name} holds landings, and is taken as the catch.", "")
            return
        if fleet in fraction and self.holds_numbers(fraction[fleet], catch):
            self.tell(f"{fraction[fleet].name} holds landed numbers, not a fraction.", "")
            landed[fleet] = fraction.pop(fleet)
        for part in (landed, discarded):
            if fleet in fraction or (part is discarded and fleet in landed):
                part.pop(fleet, None)
            elif fleet in part and exceeds(*self.aligned(part[fleet], catch)).any():
                cause = f"{part.pop(fleet).name} has more fish than {catch.name}, and is not used."
                self.leave_out(cause, "If the latter is landings, name it as landed_numbers.")
        if fleet in landed and not np.less(*self.aligned(landed[fleet], catch)).any():
            del landed[fleet]  # all is landed, which is the default

    def holds_numbers(self, fraction: Path, catch: Path) -> bool:
        """Whether a table is too large for fractions, and too like the catch for percentages."""
        landed, caught = self.aligned(fraction, catch)
        both = (caught > 0) & (landed >= 0)
        if not (landed[both] > 1).any() or exceeds(landed, caught).any():
            return False
        return bool(landed[both].max() > 100 or np.median(landed[both] / caught[both]) > 0.5)

    def aligned(self, *paths: Path) -> list[Floats]:
        """Tables on one grid, with NaN for the codes of missing values."""
        tables = [self.read(path) for path in paths]
        grid = reduce(lambda a, b: a.widened(b.years, b.ages), (own for own, _ in tables))
        return [grid.place(np.where(values < 0, np.nan, values), own) for own, values in tables]

    def fleets(self, files: list[NamedFile]) -> tuple[list[NamedFile], Path | None]:
        """The catch files that are fleets, and their total. Versions of one catch are neither."""
        total = None if files[0].label else files[0].path
        labelled = [file for file in files if file.label]
        if len(labelled) < 2 or labelled[0].label.lower() == "reported":
            return [], total
        sums = self.sums(labelled)
        labelled = [file for file in labelled if file not in sums]
        whole = [file.path for file, parts in sums.items() if len(parts) == len(labelled)]
        total = total or next(iter(whole), None)
        if total and not self.add_up(labelled, total):
            return [], total
        names = ", ".join(file.path.name for file in labelled)
        weighed = {file.label.lower() for file in self.candidates("catch_weight")}
        if not total and not all(
            file.label.lower() in weighed or _FLEET_LABEL.fullmatch(file.label) for file in labelled
        ):
            raise InputError(
                f"{names} may be fleets, or versions of one catch.",
                "Keep one version, or give each fleet a file of catch weights with its label.",
                Location(self.where),
            )
        self.tell(f"{names} are taken as {len(labelled)} fleets.", "")
        return labelled, total

    def sums(self, files: list[NamedFile]) -> Mapping[NamedFile, tuple[str, ...]]:
        """The files that are the sum of others, each with the names of its parts."""
        tables = self.aligned(*(file.path for file in files))
        catches = {file.path.name: table for file, table in zip(files, tables, strict=True)}
        sums = {file: parts for file in files if (parts := parts_of(file.path.name, catches))}
        for file, parts in sums.items():
            cause = f"{file.path.name} is the sum of {', '.join(parts)}, and so is not a fleet."
            self.leave_out(cause, "")
        return sums

    def add_up(self, parts: list[NamedFile], total: Path) -> bool:
        """Whether these are the fleets of that catch, and not other versions of it."""
        whole, *tables = self.aligned(total, *(part.path for part in parts))
        years = np.logical_and.reduce([~np.isnan(t).all(axis=1) for t in (whole, *tables)])
        expected, *sums = (np.nansum(table[years]) for table in (whole, *tables))
        return bool(abs(sum(sums) - expected) <= 0.2 * expected)

    def early_catch(self, fleets: list[NamedFile], total: Path) -> dict[str, Any]:
        starts = {self.read(fleet.path)[0].years[0] for fleet in fleets}
        if self.read(total)[0].years[0] >= min(starts):
            return {}
        labels = {fleet.label for fleet in fleets}
        weights = [file for file in self.candidates("catch_weight") if file.label not in labels]
        return {
            "total_catch_numbers": total,
            "total_catch_weight": self.one("catch_weight", weights),
            # A sum leaves each fleet's early F so loose that a fit needs settings made for it.
            "early_catch": "split" if len(starts) == 1 else "sum",
        }
