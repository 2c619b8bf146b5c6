"""Python values in R's serialisation format, for files that R itself would not write."""

import struct

import numpy as np

HEADER = b"X\n" + struct.pack(">iii", 2, 0x40000, 0x20300)
NULL = struct.pack(">i", 254)


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def characters(text):
    content = text.encode()
    return integers(9 | 8 << 12, len(content)) + content


def pairlist(pairs):
    cells = (integers(2 | 1 << 10, 1) + characters(name) + item(value) for name, value in pairs)
    return b"".join(cells) + NULL


class Attributed:
    def __init__(self, value, /, **attributes):
        self.value, self.attributes = value, attributes


def item(value, /, **attributes):
    """None, bytes as they are, an array, a tuple of strings, a list, or a dict as a named list."""
    if isinstance(value, Attributed):
        return item(value.value, **value.attributes | attributes)
    if value is None and attributes:  # an S4 object, whose slots they are
        return integers(25 | 3 << 8) + pairlist(attributes.items())
    if value is None or isinstance(value, bytes):
        return value or NULL
    if isinstance(value, dict):
        return item(list(value.values()), **attributes | {"names": tuple(value)})
    if isinstance(value, tuple):
        code, body = 16, b"".join(map(characters, value))
    elif isinstance(value, list):
        code, body = 19, b"".join(map(item, value))
    else:
        array = np.atleast_1d(value)
        attributes |= {"dim": np.array(array.shape)} if array.ndim > 1 else {}
        value = array.ravel(order="F")
        code, body = 14, value.astype(">f8").tobytes()
    rest = pairlist(attributes.items()) if attributes else b""
    return integers(code | bool(attributes) << 9, len(value)) + body + rest


def s4(kind, **slots):
    return Attributed(None, **slots, **{"class": (kind,)})


def rds(value):
    return HEADER + item(value)


def rdata(**objects):
    return b"RDX2\n" + HEADER + pairlist(objects.items())


def plain(value):
    """The inverse of `item`, so that a test can change a file that R wrote."""
    attributes = {name: plain(own) for name, own in value.attributes.items()}
    names = attributes.pop("names", None) if value.kind in ("list", "environment") else None
    if names is not None:
        content = {name: plain(own) for name, own in reversed(list(value.named()))}
    elif value.kind in ("list", "numbers", "strings"):
        lists = {"list": [*map(plain, value.items)], "strings": value.strings}
        content = lists.get(value.kind, value.array)
        attributes.pop("dim", None)
    elif value.kind == "s4":
        content = None
    else:
        return None
    return Attributed(content, **attributes) if attributes else content
