"""Loops on `LANES` vectors at once. Each element is a slice, with a number for each vector."""

from numpy import where

from otolith.engine.compiled.language import Floats

LANES = 8


def dot(x: Floats, y: Floats, size: int, result: Floats) -> None:
    total = result[0 : 0 + LANES]
    for k in range(0, size, LANES):
        total = total + x[k : k + LANES] * y[k : k + LANES]
    result[0 : 0 + LANES] = total


def plus(x: Floats, factors: Floats, y: Floats, size: int, result: Floats) -> None:
    """x + factor y."""
    factor = factors[0 : 0 + LANES]
    for k in range(0, size, LANES):
        result[k : k + LANES] = x[k : k + LANES] + factor * y[k : k + LANES]


def max_norm(x: Floats, size: int, result: Floats) -> None:
    """The largest absolute value, or NaN if any value is not finite."""
    most, spoilt = result[0 : 0 + LANES], result[0 : 0 + LANES]
    for k in range(0, size, LANES):
        own = where(x[k : k + LANES] < 0.0, 0.0 - x[k : k + LANES], x[k : k + LANES])
        most, spoilt = where(own > most, own, most), spoilt + 0.0 * own
    result[0 : 0 + LANES] = most + spoilt
