"""What a Lowestoft file holds, by the words in its name and by its type code."""

import re
from pathlib import Path

from otolith.data.choose import NamedFile
from otolith.errors import InputError, Location

FILE_NAMES = {
    "catch_numbers": ("cn", "canum"),
    "catch_weight": ("cw", "weca"),
    "stock_weight": ("sw", "west"),
    "natural_mortality": ("nm", "natmor", "natmort"),
    "maturity": ("mo", "matprop", "propmat", "mat"),
    "f_before_spawning": ("pf", "fprop", "propf"),
    "m_before_spawning": ("pm", "mprop", "propm"),
    "landed_fraction": ("lf",),
    "landed_numbers": ("lanum", "ln", "landnum"),
    "discard_numbers": ("disnum", "dn", "dinum"),
    "landing_weight": ("lw", "weland", "wela"),
    "discard_weight": ("dw", "wedis", "wedi"),
    "surveys": ("survey", "surveys", "tun", "tuning", "fleet"),
}
"""The words that mark each file. The first is the one that the writer uses."""
TYPE_CODES = {
    2: "landed_numbers",
    3: "landing_weight",
    4: "stock_weight",
    5: "natural_mortality",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    22: "discard_numbers",
    23: "discard_weight",
    25: "catch_numbers",
    26: "catch_weight",
}
"""Files without discards or a total catch use 2 and 3 for the catch."""
_KINDS = {word: kind for kind, words in FILE_NAMES.items() for word in words}
_EXTENSIONS = {"", ".dat", ".txt", ".csv", ".tsv", ".prn", ".low", ".vpa", ".idx", ".ind", ".inx"}


def files_in(folder: Path) -> list[Path]:
    """Without hidden files, and the lock files of a spreadsheet."""
    try:
        return sorted(p for p in folder.iterdir() if p.is_file() and p.name[0] not in ".~")
    except OSError as error:
        cause = f"The folder cannot be read: {error.strerror}."
        raise InputError(cause, "Check its permissions.", Location(folder)) from error


def data_files(folder: Path) -> list[Path]:
    files = files_in(folder)
    return [p for p in files if p.suffix.lower() in _EXTENSIONS or p.suffix.lower()[1:] in _KINDS]


def parse_name(path: Path) -> NamedFile | None:
    stem = path.name if path.suffix.lower()[1:] in _KINDS else path.stem
    words = re.split(r"[-_. ]+", stem)
    marks = [i for i, word in enumerate(words) if word.lower() in _KINDS]
    if marks:
        # "fleet" marks a tuning file only alone, and a stock's name may hold a mark by chance.
        at = max(marks, key=lambda i: (_KINDS[words[i].lower()] != "surveys", i))
        prefix, label = "_".join(words[:at]).lower(), "_".join(words[at + 1 :])
        return NamedFile(path, _KINDS[words[at].lower()], prefix, label)
    # Names from DOS run the words together, as in COD4CN.DAT.
    word = max((word for word in _KINDS if stem.lower().endswith(word)), key=len, default=None)
    return NamedFile(path, _KINDS[word], stem.lower().removesuffix(word)) if word else None
