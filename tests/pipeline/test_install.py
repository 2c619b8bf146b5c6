"""Installed away from the checkout. These need the package index."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

pytestmark = pytest.mark.slow


def run(*command, cwd=None):
    env = {
        name: value for name, value in os.environ.items() if not name.startswith(("PYTHON", "GIT_"))
    }
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """It borrows the dependencies. `.ci/lowest` shows that those which are declared are enough."""
    folder = tmp_path_factory.mktemp("venv")
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin"


@pytest.fixture
def source(root, tmp_path):
    """A copy, so that what is installed cannot lean on the files it was built from."""
    copy = tmp_path / "source"
    for name in ("src", "sample_data"):
        shutil.copytree(root / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(root / name, copy)
    return copy


def as_wheel(source):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", source / "dist", source)
    return next((source / "dist").glob("*.whl"))


def as_git_url(source):
    author = ("-c", "user.name=test", "-c", "user.email=test@example.org")
    for arguments in (["init"], ["add", "."], [*author, "commit", "-m", "Add everything"]):
        run("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [as_wheel, as_git_url])
def test_the_example_fits_after_an_install(package, source, environment, tmp_path):
    pip = (sys.executable, "-m", "pip", "--python", environment / "python")
    run(*pip, "uninstall", "--yes", "otolith")
    run(*pip, "install", "--no-compile", "--no-deps", "--ignore-installed", package(source))
    shutil.rmtree(source)
    found = run(environment / "python", "-c", "import otolith; print(otolith.__file__)")
    assert found.startswith(str(environment.parent))
    run(environment / "otolith", "init", "--example", cwd=tmp_path)
    fitted = run(environment / "otolith", "fit", "stock.yaml", "--json", cwd=tmp_path)
    assert json.loads(fitted)["converged"]
