"""Which files of an output folder otolith wrote, and which fit and advice each belongs to."""

from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath

from pydantic import TypeAdapter, ValidationError

from otolith.assessment import version_0_1
from otolith.assessment.result_file import read_if_sound

INVENTORY = ".otolith.inventory"
FIT, REPORT = "results", "report.html"


@dataclass(frozen=True)
class SavedResult:
    """The files that one command wrote together, the chief one first."""

    files: list[str]
    version: str
    fingerprint: str | None = None
    """Of its fit. A study has none."""
    advice_hash: str | None = None
    """Of the config's `advice`, if it depends on that."""


Inventory = dict[str, SavedResult]
"""By name. A result that has a JSON file is named after it."""
_FORMAT = TypeAdapter(Inventory)


def format_inventory(inventory: Inventory) -> bytes:
    return _FORMAT.dump_json(inventory, indent=1)


def read_inventory(folder: Path) -> Inventory:
    """The results that are there. Those that are not on record are taken to be of version 0.1.0."""
    found = {
        name: SavedResult([f"{name}.json", *tables.split()], "")
        for name, tables in version_0_1.TABLES.items()
    } | _recorded(folder)
    for name, result in list(found.items()):
        # A JSON file speaks for itself, even if it was copied in from another folder.
        if document := read_if_sound(folder / f"{name}.json"):
            stamp = (document.get(key) for key in ("fingerprint", "advice_hash"))
            found[name] = SavedResult(result.files, str(document.get("version")), *stamp)
        elif not result.version:
            del found[name]
    for name in version_0_1.SIGNED:
        if name not in found:
            found[name] = _unrecorded(name, version_0_1.signed_files(folder, name), found)
    present = {name: _present(folder, result) for name, result in found.items()}
    return {name: result for name, result in present.items() if result.files}


def _recorded(folder: Path) -> Inventory:
    try:
        return _FORMAT.validate_json((folder / INVENTORY).read_bytes())
    except (FileNotFoundError, ValidationError):
        return {}


def _unrecorded(name: str, files: list[str], found: Inventory) -> SavedResult:
    """An export or a page is taken to be of the fit and the advice that lie beside it."""
    fingerprint = found[FIT].fingerprint if FIT in found and name != "study.html" else None
    advice = next((r.advice_hash for r in found.values() if r.advice_hash), "unknown")
    shows_advice = name in ("sag", REPORT)
    return SavedResult(files, version_0_1.VERSION, fingerprint, advice if shows_advice else None)


def _present(folder: Path, result: SavedResult) -> SavedResult:
    def inside(name: str) -> bool:
        path = PureWindowsPath(name)  # It knows both kinds of slash, and drives.
        return not path.anchor and ".." not in path.parts

    return replace(result, files=[f for f in result.files if inside(f) and (folder / f).is_file()])
