"""The convergence benchmark fits a cell, keeps it for a second run, and stops at its CPU limit."""

import sys
from importlib import import_module

import pytest


@pytest.fixture
def run(root, shared, tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(root)

    def command(*words):
        cell = "--cells", "butterfish/logistic-normal", "--stocks", str(shared / "stocks")
        monkeypatch.setattr(sys, "argv", ["model_grid", str(tmp_path), *cell, *words])
        return import_module("benchmarks.model_grid.__main__").main(), capsys.readouterr()

    return command


@pytest.mark.slow
def test_a_finished_cell_is_not_fitted_again(run):
    (code, first), (_, second) = run(), run()
    assert code == 0
    assert "| all | 1 of 1 |" in first.out
    assert (first.err[:6], second.err[:6], second.out) == ("0 of 1", "1 of 1", first.out)


def test_a_fit_that_runs_out_of_time_is_a_failure(run):
    code, printed = run("--cpu-limit", "0.01")
    assert code == 1
    assert "Stopped after 0.01 CPU seconds." in printed.out
