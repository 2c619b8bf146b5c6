"""Choosing an assessment among the objects of R files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from otolith.data.r.file import read_r_file
from otolith.data.r.values import RValue
from otolith.data.text import clean_name
from otolith.errors import InputError, Location, suggest

SAM_FIT = ("sam",)
FLR_STOCK = ("FLStock",)
FLR_INDEX = ("FLIndex", "FLIndexBiomass")
_DEEPEST = 3
"""A fit may be attached to a forecast, in a list of forecasts, in a list of results."""
_LISTED = 12


@dataclass(frozen=True)
class SavedObject:
    name: str
    """As R would write it, such as `forecasts$Fmsy`."""
    value: RValue
    path: Path

    def problem(self, cause: str, remedy: str) -> InputError:
        return InputError(f"{self.name}: {cause}", remedy, Location(self.path))

    def parts(self) -> Iterator["SavedObject"]:
        """The fit that is attached to a forecast or to a set of peels, or else a list's items."""
        if fit := self.value.attribute("fit"):
            yield SavedObject(self.name, fit, self.path)
        elif self.value.kind == "list" and not self.value.is_a(*SAM_FIT):
            for number, (name, item) in enumerate(self.value.named(), 1):
                own = f"${clean_name(name)}" if name else f"[[{number}]]"
                yield SavedObject(self.name + own, item, self.path)


def read_objects(paths: Sequence[Path]) -> list[SavedObject]:
    """The object of an .rds file takes the name of the file."""
    return [
        SavedObject(clean_name(name or path.stem), value, path)
        for path in paths
        for name, value in read_r_file(path).named()
    ]


def select_objects(objects: list[SavedObject], names: Sequence[str]) -> list[SavedObject]:
    """Those that the user named, or all."""
    if not names:
        return objects
    known = {found.name: found for level in _levels(objects)[::-1] for found in level}
    for name in names:
        if name not in known:
            remedy = suggest(name, [found.name for found in objects[:_LISTED]])
            raise InputError(f"There is no object '{name}'.", remedy, Location(objects[0].path))
    return [known[name] for name in dict.fromkeys(names)]


def of_class(objects: list[SavedObject], classes: tuple[str, ...]) -> list[SavedObject]:
    """The objects of these classes, or if there are none, the nearest ones inside them."""
    levels = ([o for o in level if o.value.is_a(*classes)] for level in _levels(objects))
    return next(filter(None, levels), [])


def only_one(candidates: list[SavedObject], what: str) -> SavedObject:
    if len(candidates) > 1:
        cause = f"There are {len(candidates)} different {what}: {listing(candidates)}."
        remedy = f"Choose one, as in --object '{candidates[0].name}'."
        raise InputError(cause, remedy, Location(candidates[0].path))
    return candidates[0]


def listing(objects: list[SavedObject]) -> str:
    return ", ".join(found.name for found in objects[:_LISTED]) + (
        ", ..." if len(objects) > _LISTED else ""
    )


def _levels(objects: list[SavedObject]) -> list[list[SavedObject]]:
    levels, seen = [objects], set[RValue]()
    for _ in range(_DEEPEST):
        # A file can cite one object any number of times, at no cost in size.
        fresh = {found.value: found for found in levels[-1] if found.value not in seen}
        seen.update(fresh)
        levels.append([part for found in fresh.values() for part in found.parts()])
    return levels
