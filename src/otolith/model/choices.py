"""Finds the named choices of one kind, so that a new one is a new class and nothing else."""

import importlib
import pkgutil
from typing import TypeVar

Choice = TypeVar("Choice")


def named_classes(package: str, base: type[Choice]) -> dict[str, type[Choice]]:
    """Each subclass of `base` that a file of the package defines with a `name`, by that name."""
    files = pkgutil.iter_modules(importlib.import_module(package).__path__)
    return {
        vars(member)["name"]: member
        for file in files
        for member in vars(importlib.import_module(f"{package}.{file.name}")).values()
        if isinstance(member, type) and issubclass(member, base) and "name" in vars(member)
    }
