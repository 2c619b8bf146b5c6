"""R's values as plain data."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from otolith.data.stock import Floats

NA_INTEGER = -(2**31)
RKind = Literal["null", "numbers", "strings", "symbol", "list", "environment", "s4", "other"]
_NO_NUMBERS = np.zeros(0)


@dataclass(eq=False, repr=False, slots=True)
class RValue:
    """One R object. Functions, calls and pointers are of the kind `other`, and hold nothing.

    Whatever is absent is `NULL`, as in R, so `fit["obj"]["env"]["map"]` never fails. The slots of
    an S4 object are its attributes.
    """

    kind: RKind
    stored: NDArray[np.float64] | NDArray[np.int32] = field(default_factory=lambda: _NO_NUMBERS)
    """Doubles, integers or logicals, as the file has them."""
    strings: tuple[str, ...] = ()
    """NA is the empty string."""
    items: tuple["RValue", ...] = ()
    attributes: dict[str, "RValue"] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return self.kind != "null"

    def __getitem__(self, name: str) -> "RValue":
        return next((item for own, item in self.named() if own == name), NULL)

    def attribute(self, name: str) -> "RValue":
        return self.attributes.get(name, NULL)

    def named(self) -> Iterator[tuple[str, "RValue"]]:
        """The items of a list or environment. One without a name has the empty string."""
        names = self.attribute("names").strings
        for position, item in enumerate(self.items):
            yield names[position] if position < len(names) else "", item

    def is_a(self, *classes: str) -> bool:
        return any(name in classes for name in self.attribute("class").strings)

    @property
    def numbers(self) -> Floats:
        """In R's order, with NaN for NA."""
        missing = np.isnan(self.stored) | (self.stored.dtype.kind == "i") & (
            self.stored == NA_INTEGER
        )
        # R's NA is a signalling NaN, on which numpy's arithmetic would warn.
        return np.where(missing, np.nan, self.stored).astype(np.float64)

    @property
    def array(self) -> Floats:
        """The numbers in the shape that `dim` gives them, if it fits them."""
        numbers, shape = self.numbers, self.attribute("dim").numbers
        sensible = 0 < len(shape) <= 8 and all(0 <= n < 2**31 and n == int(n) for n in shape)
        if sensible and len(numbers) and np.prod(shape) == len(numbers):
            return numbers.reshape(shape.astype(int), order="F")
        return numbers

    @property
    def words(self) -> tuple[str, ...]:
        """Strings, or the levels that the codes of a factor stand for."""
        if not self.is_a("factor"):
            return self.strings
        levels = dict(enumerate(self.attribute("levels").strings, 1))
        return tuple(levels.get(code, "") for code in self.stored.tolist())

    def labels(self, axis: int) -> tuple[str, ...]:
        """The `dimnames` of one dimension."""
        names = self.attribute("dimnames").items
        return names[axis].strings if axis < len(names) else ()


NULL = RValue("null")
OTHER = RValue("other")


def named_list(pairs: list[tuple[str, RValue]], kind: RKind = "list") -> RValue:
    names = RValue("strings", strings=tuple(name for name, _ in pairs))
    return RValue(kind, items=tuple(item for _, item in pairs), attributes={"names": names})
