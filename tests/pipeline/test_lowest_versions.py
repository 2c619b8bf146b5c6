"""The pins with which `.ci/lowest` installs the oldest dependencies."""

import runpy
import tomllib

import pytest


@pytest.fixture(scope="module")
def pinned(root):
    return runpy.run_path(str(root / ".ci" / "lowest.py"))["pinned"]


@pytest.mark.parametrize(
    ("requirement", "pin"),
    [
        ("ruamel.yaml>=0.18", "ruamel.yaml==0.18"),
        ("autograd <1.10, >=1.9.1", "autograd==1.9.1"),
        ("a-b[c]>=2,<3; python_version >= '3.12'", "a-b==2; python_version >= '3.12'"),
    ],
)
def test_a_requirement_is_pinned_to_its_lower_bound(pinned, requirement, pin):
    assert pinned(requirement) == pin


def test_every_dependency_needs_a_lower_bound(pinned, root):
    project = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]
    assert all("==" in pinned(requirement) for requirement in project["dependencies"])
    with pytest.raises(SystemExit, match="a lower bound"):
        pinned("numpy<3; python_version >= '3.12'")
