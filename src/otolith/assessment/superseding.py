"""Writing a result so that nothing which it outdates is left looking current, or is lost."""

from collections.abc import Collection, Mapping
from itertools import count
from pathlib import Path
from typing import cast

from otolith.assessment.inventory import (
    FIT,
    INVENTORY,
    REPORT,
    Inventory,
    SavedResult,
    format_inventory,
    read_inventory,
)
from otolith.assessment.output import locked, write_files
from otolith.errors import Notice
from otolith.version import __version__

Files = Mapping[str, str | bytes]

SUPERSEDED = "superseded"
_INPUTS = ("simulated/", "jitter-best-")
"""These are written to be fitted, perhaps into this very folder, so they stay where they are."""


def write_result(
    folder: Path, name: str, files: Files, stamp: Mapping[str, object]
) -> list[Notice]:
    """Write the files of one result, and return what the user should hear about earlier ones.

    The result is named after its JSON file, if it has one. `stamp` has the `fingerprint` of its
    fit and, if it depends on the config's `advice`, the `advice_hash`. A result's document has.
    """
    new, chief = _saved_result(name, files, stamp), f"{name}.json"
    with locked(folder):
        inventory = read_inventory(folder)
        reasons, notices = _of_another_version(name, inventory), []
        if new.advice_hash and chief in files:
            differing = [
                other
                for other, result in inventory.items()
                if other != name and result.advice_hash not in (None, new.advice_hash)
            ]
            # Scripts give each command of advice its own --set, and read all the JSON files after.
            advice = [other for other in differing if inventory[other].files[0] == f"{other}.json"]
            notices = [_of_other_settings(folder, inventory[other]) for other in advice]
            shown = [other for other in differing if other not in advice]
            if REPORT in inventory and _changes(folder / chief, files[chief]):
                shown.append(REPORT)
            reasons |= dict.fromkeys(shown, "made before the advice changed")
        return [*_write(folder, inventory, name, new, files, reasons), *notices]


def write_fit(
    folder: Path, files: Files, stamp: Mapping[str, object], own: Collection[str]
) -> list[Notice]:
    """As `write_result`, for a fit. Results that have none of its `own` fingerprints move aside."""
    with locked(folder):
        inventory = read_inventory(folder)
        others = [name for name, r in inventory.items() if r.fingerprint not in (None, *own)]
        # A fit that nothing rests on is simply replaced.
        reasons = dict.fromkeys([] if others == [FIT] else others, "of another fit")
        reasons = _of_another_version(FIT, inventory) | reasons
        return _write(folder, inventory, FIT, _saved_result(FIT, files, stamp), files, reasons)


def _saved_result(name: str, files: Files, stamp: Mapping[str, object]) -> SavedResult:
    own = [file for file in files if not file.startswith(_INPUTS)]
    own.sort(key=lambda file: file not in (name, f"{name}.json"))
    hashes = (cast(str | None, stamp.get(key)) for key in ("fingerprint", "advice_hash"))
    return SavedResult(own, __version__, *hashes)


def _of_another_version(name: str, inventory: Inventory) -> dict[str, str]:
    if name in inventory and inventory[name].version != __version__:
        return {name: f"written by otolith {inventory[name].version}"}
    return {}


def _changes(path: Path, content: str | bytes) -> bool:
    encoded = content.encode() if isinstance(content, str) else content
    return path.is_file() and path.read_bytes() != encoded


def _of_other_settings(folder: Path, result: SavedResult) -> Notice:
    cause = f"{folder / result.files[0]} and its tables were made with other settings for advice."
    return Notice(cause, "Make them again before you use them with these.")


def _write(
    folder: Path,
    inventory: Inventory,
    name: str,
    new: SavedResult,
    files: Files,
    reasons: Mapping[str, str],
) -> list[Notice]:
    """In one step: write a result, and move aside each of those that there is a reason for."""
    place = next(p for n in count(1) if not (folder / (p := f"{SUPERSEDED}/{n:03d}")).exists())
    moved = [file for other in reasons for file in inventory[other].files]
    replaced = inventory[name].files if name in inventory else []
    kept = {other: result for other, result in inventory.items() if other not in reasons}
    notices = []
    for reason in dict.fromkeys(reasons.values()):
        chief = ", ".join(
            inventory[other].files[0] for other in reasons if reasons[other] == reason
        )
        notices.append(
            Notice(f"Moved to {folder / place}, as {reason}: {chief}, and the files that go along.")
        )
    aside: dict[str, str | bytes | Path] = {f"{place}/{file}": folder / file for file in moved}
    if moved:
        lines = (f"{inventory[other].files[0]}: {reason}.\n" for other, reason in reasons.items())
        aside[f"{place}/why.txt"] = "".join(lines)
    everything = {**aside, **files, INVENTORY: format_inventory(kept | {name: new})}
    write_files(folder, everything, remove={*moved, *replaced} - files.keys())
    return notices
