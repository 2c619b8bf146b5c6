"""Print each dependency in pyproject.toml pinned to its lowest version, as pip's constraints."""

import re
import sys
import tomllib
from pathlib import Path

_LOWEST = re.compile(r"([\w.-]+)(?:\[.*\])?[^;]*?[>=~]=\s*([\w.]+)[^;]*(;.*)?")


def pinned(requirement: str) -> str:
    if not (match := _LOWEST.fullmatch(requirement)):
        sys.exit(f"Give '{requirement}' a lower bound in pyproject.toml.")
    name, version, marker = match.groups("")
    return f"{name}=={version}{marker}"


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    print(*map(pinned, project["project"]["dependencies"]), sep="\n")
