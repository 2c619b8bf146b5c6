"""R's serialisation format, versions 2 and 3: see "Serialization Formats" in *R Internals*.

Every item starts with an integer of flags, whose lowest byte is its type. Data are kept. Code is
stepped over, since the format gives no lengths to skip it by, and is never evaluated.
"""

import struct
from dataclasses import replace
from enum import IntEnum

import numpy as np

from otolith.data import limits
from otolith.data.r.values import NULL, OTHER, RValue, named_list
from otolith.errors import InputError, Location


class _Type(IntEnum):
    SYMBOL = 1
    PAIRLIST = 2
    CLOSURE = 3
    ENVIRONMENT = 4
    PROMISE = 5
    CALL = 6
    SPECIAL = 7
    BUILTIN = 8
    CHARACTERS = 9
    LOGICAL = 10
    INTEGER = 13
    DOUBLE = 14
    COMPLEX = 15
    STRINGS = 16
    DOTS = 17
    LIST = 19
    EXPRESSION = 20
    BYTE_CODE = 21
    EXTERNAL_POINTER = 22
    WEAK_REFERENCE = 23
    RAW = 24
    S4 = 25
    ALTREP = 238
    PAIRLIST_WITH_ATTRIBUTES = 239
    CALL_WITH_ATTRIBUTES = 240
    REPEATED_CELL = 243
    FIRST_OF_REPEATED_CELL = 244
    PERSISTENT = 247
    PACKAGE = 248
    NAMESPACE = 249
    NULL = 254
    REFERENCE = 255


_HAS_ATTRIBUTES, _HAS_TAG, _IS_LATIN_1 = 1 << 9, 1 << 10, 1 << 14
_MARKERS = (241, 242, 250, 251, 252, 253)
"""R's own environments, and its marks for a missing argument and an unbound value."""
_CELLS = (_Type.PAIRLIST, _Type.CALL, _Type.DOTS, _Type.CLOSURE, _Type.PROMISE)
_CODE_CELLS_WITH_ATTRIBUTES = (_Type.PAIRLIST_WITH_ATTRIBUTES, _Type.CALL_WITH_ATTRIBUTES)
_CODE_CELLS = (_Type.PAIRLIST, _Type.CALL, *_CODE_CELLS_WITH_ATTRIBUTES)


def unserialise(content: bytes, start: int, byte_order: str, where: Location) -> RValue:
    """The object that follows the two letters of the format."""
    reader = _Unserialiser(content, start, byte_order, where)
    version = reader.integer()
    if version not in (2, 3):
        raise reader.damaged(f"it has the unknown format version {version}")
    reader.take(8)  # the versions of R that wrote it and that can read it
    if version == 3:
        reader.take(reader.integer())  # the writer's encoding
    return reader.item(0)


class _Unserialiser:
    def __init__(self, content: bytes, position: int, byte_order: str, where: Location) -> None:
        self.content, self.position, self.where = memoryview(content), position, where
        self.byte_order, self._integer = byte_order, struct.Struct(f"{byte_order}i")
        self.references: list[RValue] = []
        """Symbols, environments and pointers are written once, and then cited by number."""
        self.n_items, self.n_bytes = 0, len(content)

    def damaged(self, cause: str) -> InputError:
        cause = f"The file is damaged: {cause}, at byte {self.position:,} of its content."
        return InputError(cause, "Copy the file again, or save it again in R.", self.where)

    def too_large(self, cause: str) -> InputError:
        return InputError(cause, "In R, save the fit alone.", self.where)

    def count(self, n_items: int, depth: int = 0) -> None:
        self.n_items += n_items
        if self.n_items > limits.MAX_R_ITEMS:
            raise self.too_large(f"The file holds more than {limits.MAX_R_ITEMS:,} objects.")
        if depth > limits.MAX_R_DEPTH:
            raise self.too_large(f"Objects are nested more than {limits.MAX_R_DEPTH} deep.")

    def take(self, size: int) -> memoryview:
        if not 0 <= size <= len(self.content) - self.position:
            raise self.damaged("it ends in the middle of an object")
        self.position += size
        return self.content[self.position - size : self.position]

    def integer(self) -> int:
        return int(self._integer.unpack(self.take(4))[0])

    def length(self) -> int:
        length = self.integer()
        if length == -1:  # a long vector
            length = (self.integer() << 32) + self.integer() % 2**32
        if not 0 <= length <= len(self.content) - self.position:
            raise self.damaged(f"an object claims a length of {length}")
        return length

    def item(self, depth: int, flags: int | None = None) -> RValue:
        self.count(1, depth)
        flags = self.integer() if flags is None else flags
        code = flags & 0xFF
        if code == _Type.NULL:
            return NULL
        if code in _MARKERS:
            return OTHER
        if code == _Type.REFERENCE:
            number = flags >> 8 or self.integer()
            if not 1 <= number <= len(self.references):
                raise self.damaged("it cites an object that it does not hold")
            return self.references[number - 1]
        if code == _Type.SYMBOL:
            return self.remember(RValue("symbol", strings=(self.string(),)))
        if code in (_Type.NAMESPACE, _Type.PACKAGE, _Type.PERSISTENT):
            self.integer()
            self.strings()
            return self.remember(OTHER)
        if code in _CELLS:
            return self.cells(flags, depth + 1)
        if code == _Type.ENVIRONMENT:
            return self.environment(depth + 1)
        if code == _Type.ALTREP:
            return self.altrep(depth + 1)
        value = self.body(code, depth + 1)
        if flags & _HAS_ATTRIBUTES:
            value.attributes = dict(self.attribute_list(self.item(depth + 1)))
        return value

    def remember(self, value: RValue) -> RValue:
        self.references.append(value)
        return value

    def attribute_list(self, value: RValue) -> list[tuple[str, RValue]]:
        # A cited list costs the file four bytes, however long it is.
        self.count(len(value.items))
        return list(value.named())

    def body(self, code: int, depth: int) -> RValue:
        """An object whose attributes come after it."""
        if code in (_Type.LOGICAL, _Type.INTEGER, _Type.DOUBLE):
            dtype = np.dtype(self.byte_order + ("f8" if code == _Type.DOUBLE else "i4"))
            content = self.take(self.length() * dtype.itemsize)
            return RValue("numbers", np.frombuffer(content, dtype))
        if code == _Type.STRINGS:
            return RValue("strings", strings=self.strings())
        if code in (_Type.LIST, _Type.EXPRESSION):
            return RValue("list", items=tuple([self.item(depth) for _ in range(self.length())]))
        if code == _Type.S4:
            return RValue("s4")
        if code in (_Type.RAW, _Type.COMPLEX):
            self.take(self.length() * (16 if code == _Type.COMPLEX else 1))
        elif code in (_Type.SPECIAL, _Type.BUILTIN, _Type.CHARACTERS):
            self.take(max(self.integer(), 0))
        elif code == _Type.WEAK_REFERENCE:
            self.remember(OTHER)
        elif code == _Type.EXTERNAL_POINTER:
            self.remember(OTHER)
            self.item(depth)  # what it protects
            self.item(depth)  # its tag
        elif code == _Type.BYTE_CODE:
            self.integer()  # the number of repeated cells
            self.skip_byte_code(depth)
        else:
            raise self.damaged(f"an object has the unknown type {code}")
        return RValue("other")

    def strings(self) -> tuple[str, ...]:
        length = self.length()
        self.count(length)
        return tuple(self.string() for _ in range(length))

    def string(self) -> str:
        flags, size = self.integer(), self.integer()
        if flags & 0xFF != _Type.CHARACTERS:
            raise self.damaged("a string is expected")
        content = self.take(0 if size == -1 else size)
        try:
            return str(content, "cp1252" if flags & _IS_LATIN_1 else "utf-8")
        except UnicodeDecodeError:  # unmarked text from Windows, before R 4.2
            return str(content, "cp1252", "replace")

    def cells(self, flags: int, depth: int) -> RValue:
        """A chain of cells, each with attributes, a tag, a value and the rest of the chain."""
        first, pairs = flags & 0xFF, []
        while flags & 0xFF in _CELLS:
            if flags & _HAS_ATTRIBUTES:
                self.item(depth)
            tag = self.item(depth) if flags & _HAS_TAG else NULL
            pairs.append((tag.strings[0] if tag.kind == "symbol" else "", self.item(depth)))
            flags = self.integer()
        if last := self.item(depth, flags):
            pairs.append(("", last))
        if first == _Type.PROMISE:
            return pairs[0][1]  # the value that R had already worked out, if any
        return named_list(pairs) if first == _Type.PAIRLIST else OTHER

    def environment(self, depth: int) -> RValue:
        self.integer()  # whether it is locked
        # It is remembered while still empty, since its functions cite it.
        value = self.remember(RValue("environment"))
        _parent, frame, hash_table, _attributes = [self.item(depth) for _ in range(4)]
        self.count(len(hash_table.items))
        chains = (frame, *hash_table.items)
        bindings = named_list([pair for chain in chains for pair in self.attribute_list(chain)])
        value.items, value.attributes = bindings.items, bindings.attributes
        return value

    def altrep(self, depth: int) -> RValue:
        """A vector in one of R's compact forms: the name of its class, its state, attributes."""
        info, state, attributes = [self.item(depth) for _ in range(3)]
        name = "".join(info.items[0].strings[:1]) if info.items else ""
        value = OTHER
        if name in ("compact_intseq", "compact_realseq"):
            value = self.sequence(state)
        elif name.startswith("wrap_") and state.items:
            value = state.items[0]
        elif name == "deferred_string" and state.items:
            self.count(len(state.items[0].stored))
            numbers = state.items[0].numbers
            words = ("" if np.isnan(number) else f"{number:.15g}" for number in numbers)
            value = RValue("strings", strings=tuple(words))
        return replace(value, attributes=dict(self.attribute_list(attributes)))

    def sequence(self, state: RValue) -> RValue:
        if len(state.stored) != 3 or not (abs(state.numbers) < 2**53).all() or state.numbers[0] < 0:
            raise self.damaged("a sequence lacks its length, start or step")
        length, start, step = state.numbers
        self.n_bytes += 8 * int(length)
        if self.n_bytes > limits.MAX_R_BYTES:
            raise self.too_large(f"The file unpacks to more than {limits.MAX_R_BYTES:,} bytes.")
        return RValue("numbers", start + step * np.arange(int(length)))

    def skip_byte_code(self, depth: int) -> None:
        """The instructions, and then the constants, each after its type."""
        self.item(depth)
        for _ in range(self.length()):
            code = self.integer()
            if code == _Type.BYTE_CODE:
                self.skip_byte_code(depth + 1)
            else:
                self.skip_constant(code, depth + 1)

    def skip_constant(self, code: int, depth: int) -> None:
        """Calls among the constants have a layout of their own, in which cells may be shared."""
        while True:
            if code == _Type.REPEATED_CELL:
                self.count(1)
                self.integer()
                return
            if code == _Type.FIRST_OF_REPEATED_CELL:
                _number, code = self.integer(), self.integer()
            if code not in _CODE_CELLS:
                self.item(depth)
                return
            if code in _CODE_CELLS_WITH_ATTRIBUTES:
                self.item(depth)
            self.item(depth)  # the tag
            self.skip_constant(self.integer(), depth + 1)
            code = self.integer()
