"""The coverage benchmark measures the fit that `reml: true` gives, and counts rightly."""

import sys
from importlib import import_module

import numpy as np
import pytest
from diagnostics.refit_helpers import fitted


@pytest.fixture(autouse=True)
def checkout(root, monkeypatch):
    monkeypatch.syspath_prepend(root)


@pytest.mark.slow
def test_its_shortcut_is_the_reml_fit(example):
    short = import_module("benchmarks.coverage.replicate").with_reml(fitted(example))
    whole = fitted(example, "reml=true")
    np.testing.assert_allclose(short.series["ssb"].upper, whole.series["ssb"].upper, rtol=1e-5)


def test_errors_twice_as_wide_as_stated_are_covered_as_a_normal_says():
    errors = np.random.default_rng(0).normal(0, 0.2, (2000, 10))
    stated = dict.fromkeys(("ssb", "fbar"), [0.1] * 10)
    given = {"log_se": stated, "log_shift": dict.fromkeys(stated, [0.3] * 10)}
    scores = [{"log_error": dict.fromkeys(stated, row - 0.3), **given} for row in errors]
    *_, row = import_module("benchmarks.coverage.tables").coverage({"fit": [*scores, None]})
    _, converged, _, all_years, _, needed, *_ = row.strip("| ").split(" | ")
    assert converged == "2000 of 2001"
    assert float(all_years.partition("%")[0]) == pytest.approx(67.3, abs=1)
    assert float(needed) == pytest.approx(2, abs=0.05)


@pytest.mark.slow
def test_a_second_run_resumes(example, tmp_path, monkeypatch, capsys):
    words = [str(example), str(tmp_path), "--replicates", "2", "--with-truth", "2"]
    monkeypatch.setattr(sys, "argv", ["coverage", *words])
    main = import_module("benchmarks.coverage.__main__").main
    first, second = ((main(), capsys.readouterr())[1] for _ in range(2))
    assert "| reml | 2 of 2 |" in first.out and "| true variances, first 2 | 2 of 2 |" in first.out
    assert (second.out, second.err[:6]) == (first.out, "2 of 2")
