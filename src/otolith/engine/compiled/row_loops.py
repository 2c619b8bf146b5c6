"""Loops on `WIDTH` vectors at once. Each element is a slice, with a number for each vector."""

from numpy import where

from otolith.engine.compiled.language import WIDTH, Floats


def dot(x: Floats, y: Floats, size: int, result: Floats) -> None:
    total = result[0 : 0 + WIDTH]
    for k in range(0, size, WIDTH):
        total = total + x[k : k + WIDTH] * y[k : k + WIDTH]
    result[0 : 0 + WIDTH] = total


def plus(x: Floats, factors: Floats, y: Floats, size: int, result: Floats) -> None:
    """x + factor y."""
    factor = factors[0 : 0 + WIDTH]
    for k in range(0, size, WIDTH):
        result[k : k + WIDTH] = x[k : k + WIDTH] + factor * y[k : k + WIDTH]


def largest(x: Floats, size: int, result: Floats) -> None:
    """The largest absolute value, or NaN if any value is not finite."""
    most, spoilt = result[0 : 0 + WIDTH], result[0 : 0 + WIDTH]
    for k in range(0, size, WIDTH):
        own = where(x[k : k + WIDTH] < 0.0, 0.0 - x[k : k + WIDTH], x[k : k + WIDTH])
        most, spoilt = where(own > most, own, most), spoilt + 0.0 * own
    result[0 : 0 + WIDTH] = most + spoilt
