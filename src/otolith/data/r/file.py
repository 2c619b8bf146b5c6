"""Opening an .RData or .rds file: its compression, and the header that says which it is."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path

from otolith.data import limits
from otolith.data.r.unserialise import unserialise
from otolith.data.r.values import RValue, named_list
from otolith.errors import InputError, Location

_SUFFIXES = (".rdata", ".rda", ".rds")
_COMPRESSIONS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda packed: gzip.GzipFile(fileobj=packed),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}
_ZSTD = b"\x28\xb5\x2f\xfd"
_WORKSPACE = re.compile(rb"RD[ABX][23]\r?\n")
"""What `save` writes before the list of its objects, and `saveRDS` does not."""
_CHUNK = 2**20
_SAVE_AGAIN = 'In R, save it again with the defaults: save(fit, file = "model.RData").'


def is_r_file(path: Path) -> bool:
    return path.suffix.lower() in _SUFFIXES and not path.is_dir()


def read_r_file(path: Path) -> RValue:
    """The objects of a file as a named list. The one object of an .rds file has no name."""
    where = Location(path)
    try:
        if path.exists() and not path.is_file():
            raise InputError("This is not an ordinary file.", "Name a saved R file.", where)
        limits.check_limit(path.stat().st_size, limits.MAX_R_BYTES, "bytes", where)
        content = path.read_bytes()
    except OSError as error:
        cause = f"The file cannot be read: {error.strerror}."
        raise InputError(cause, "Check its name and permissions.", where) from None
    return parse_r_file(content, where)


def parse_r_file(content: bytes, where: Location) -> RValue:
    content = _unpacked(content, where)
    workspace = _WORKSPACE.match(content)
    start = workspace.end() if workspace else 0
    layout = content[start : start + 2]
    if layout in (b"A\n", b"A\r"):
        raise InputError("The file was saved with ascii = TRUE.", _SAVE_AGAIN, where)
    if content.startswith(_ZSTD):
        raise InputError("The file is compressed with zstd.", _SAVE_AGAIN, where)
    if content.startswith(b"version https://git-lfs"):
        cause = "This is a pointer of Git LFS, not the file that it stands for."
        raise InputError(cause, "Fetch the file with `git lfs pull`.", where)
    if layout not in (b"X\n", b"B\n"):
        raise InputError("This is not a file that R's save or saveRDS wrote.", _SAVE_AGAIN, where)
    value = unserialise(content, start + 2, ">" if layout == b"X\n" else "<", where)
    return value if workspace else named_list([("", value)])


def _unpacked(content: bytes, where: Location) -> bytes:
    opener = next((o for magic, o in _COMPRESSIONS.items() if content.startswith(magic)), None)
    if opener is None:
        return content
    unpacked = io.BytesIO()
    try:
        with opener(io.BytesIO(content)) as stream:
            while chunk := stream.read(_CHUNK):
                if unpacked.tell() + len(chunk) > limits.MAX_R_BYTES:
                    cause = f"The file unpacks to more than {limits.MAX_R_BYTES:,} bytes."
                    raise InputError(cause, "In R, save the fit alone.", where)
                unpacked.write(chunk)
    except (OSError, EOFError, MemoryError, zlib.error, lzma.LZMAError):
        cause = "The compressed data are damaged or cut short."
        raise InputError(cause, "Copy the file again, as binary.", where) from None
    return unpacked.getvalue()
