"""Likelihoods for proportions at age. A new one is a new file in this folder."""

import functools

from otolith.model.choices import named_classes
from otolith.model.compositions.base import Distribution


@functools.cache
def find() -> dict[str, type[Distribution]]:
    """Every distribution that a file of this folder defines, by its name in a config."""
    return named_classes(__name__, Distribution)  # type: ignore[type-abstract]
