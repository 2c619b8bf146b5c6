"""Sums that take no more steps in a recording than they must."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from otolith.engine.ops import frozen
from otolith.model.parameters.scales import Array

Key = TypeVar("Key")


def sum_by_key(pairs: Iterable[tuple[Key, Array]]) -> dict[Key, Array]:
    sums: dict[Key, Array] = {}
    for key, value in pairs:
        sums[key] = sums[key] + value if key in sums else value
    return sums


def total(values: Iterable[Array]) -> Array:
    """Like `sum`, without the step of adding to zero."""
    return sum_by_key((0, value) for value in values).get(0, np.zeros(()))


def over_ages(table: Array) -> Array:
    """The sum over the last axis. With many draws, a product is the fastest way to it."""
    return table @ np.ones(table.shape[-1])


def largest_over_ages(table: Array) -> Array:
    """The highest value of each row. A tie takes the derivative of the youngest age."""
    return over_ages(table * frozen(lambda x: np.eye(x.shape[-1])[x.argmax(axis=-1)], table))
