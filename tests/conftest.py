import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def shared():
    """The real stocks and the peers' results, which are kept beside the checkout."""
    if not (SHARED / "reference").is_dir():
        pytest.skip("needs the real stocks and reference results in ../shared/")
    return SHARED


@pytest.fixture(scope="session")
def example():
    """The config of the simulated sample stock."""
    return ROOT / "sample_data" / "example" / "stock.yaml"


@pytest.fixture
def undrawn(monkeypatch):
    """For tests of a page's words: drawing takes most of the time."""
    monkeypatch.setattr("otolith.report.charts._figure", lambda *_: None)
    monkeypatch.setattr("otolith.report.charts._png", lambda _: b"")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    """Where the peers' results are at hand, a comparison with them must not be skipped."""
    report = yield
    if report.skipped and "shared" in item.fixturenames and (SHARED / "reference").is_dir():
        report.outcome, report.longrepr = (
            "failed",
            f"Skipped in spite of {SHARED}: {report.longrepr}",
        )
    return report
