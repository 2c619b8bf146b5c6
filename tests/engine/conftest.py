import pytest

from otolith.engine.compiled.loading import CHOICE, is_available


@pytest.fixture
def compiled(monkeypatch):
    monkeypatch.delenv(CHOICE, raising=False)
    if not is_available():
        pytest.skip("needs llvmlite")


@pytest.fixture(params=["compiled", "numpy"])
def either_path(request, monkeypatch):
    """Runs a test with compiled loops, for which it gives True, and again with numpy alone."""
    if request.param == "compiled":
        request.getfixturevalue("compiled")
    monkeypatch.setenv(CHOICE, request.param)
    return request.param == "compiled"
