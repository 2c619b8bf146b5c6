"""Load an object file without LLVM, on Linux for x86-64. Importing LLVM takes a fifth of a fit.

The loops call nothing outside their own file, so there is little to do. The file is copied to
executable memory as it is, and each reference from one section to another gets its distance.
The layouts are those of the ELF-64 format.
"""

import ctypes
import mmap
import platform
import struct
import sys
from functools import cache
from typing import NamedTuple

_SECTION, _SYMBOL, _RELOCATION = map(struct.Struct, ("<IIQQQQIIQQ", "<IBBHQQ", "<QIIq"))
_SYMBOLS, _RELOCATIONS = 2, 4  # kinds of section
_FUNCTION = 2  # a kind of symbol
_DISTANCES = 2, 4  # the kinds of relocation that are symbol + addend - place, in 32 bits


class _Section(NamedTuple):
    name: int
    kind: int
    flags: int
    address: int
    offset: int
    size: int
    link: int
    """For symbols, the section of their names."""
    target: int
    """For relocations, the section that they change."""
    alignment: int
    entry_size: int


class Unsupported(Exception):
    """The file needs a full linker."""


@cache
def processor() -> str:
    """The features of the processor, or nothing if this is not a system where `loaded` works."""
    if sys.platform != "linux" or platform.machine() != "x86_64" or sys.maxsize < 2**32:
        return ""
    try:
        _executable(1).close()
        with open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
            return next((line for line in lines if line.startswith("flags")), "")
    except OSError:
        return ""


def loaded(code: bytes) -> tuple[object, dict[str, int]]:
    """The owner of an object file's memory, and the address of each function."""
    (table,), (count,) = struct.unpack_from("<Q", code, 40), struct.unpack_from("<H", code, 60)
    sections = [_Section(*row) for row in _SECTION.iter_unpack(code[table:][: count * 64])]

    def content(section: _Section) -> bytes:
        return code[section.offset : section.offset + section.size]

    (listing,) = (section for section in sections if section.kind == _SYMBOLS)
    symbols, names = list(_SYMBOL.iter_unpack(content(listing))), content(sections[listing.link])
    memory = _executable(len(code))
    memory.write(code)
    for section in (section for section in sections if section.kind == _RELOCATIONS):
        for offset, kind, symbol, addend in _RELOCATION.iter_unpack(content(section)):
            _, _, _, home, value, _ = symbols[symbol]
            if kind not in _DISTANCES or not 0 < home < count:
                raise Unsupported(f"a relocation of kind {kind}, to section {home}")
            place = sections[section.target].offset + offset
            struct.pack_into("<i", memory, place, sections[home].offset + value + addend - place)
    if any(section.offset % max(section.alignment, 1) for section in sections):
        raise Unsupported("a section that is not aligned")
    start = ctypes.addressof(ctypes.c_char.from_buffer(memory))
    return memory, {
        names[name : names.index(0, name)].decode(): start + sections[home].offset + value
        for name, kind, _, home, value, _ in symbols
        if kind & 15 == _FUNCTION
    }


def _executable(size: int) -> mmap.mmap:
    rights = mmap.PROT_READ | mmap.PROT_WRITE | mmap.PROT_EXEC
    return mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE, prot=rights)
