"""The speed benchmark runs, and gives a ratio only for answers that agree. Nothing is timed."""

import os
import subprocess
import sys
from collections import defaultdict
from copy import deepcopy
from importlib import import_module

import pytest

YEARS = list(range(2000, 2010))
ANSWER = {
    "converged": True,
    "nll": 100.0,
    "years": YEARS,
    "series": {"ssb": {"years": YEARS, "estimate": [50.0] * 10, "log_se": [0.1] * 10}},
    "retro": {"rho": {"ssb": 0.2, "fbar": -0.1}},
    "osa": [{"source": 1, "year": year, "age": 1, "residual": 0.5} for year in YEARS],
    "cpu_seconds": {"fit": 2.0, "retro": 2.0, "osa": 2.0, "refit": 2.0},
    "refit": [90.0, 95.0],
}


@pytest.fixture
def speed(root, monkeypatch):
    monkeypatch.syspath_prepend(root)
    return lambda name: import_module(f"benchmarks.speed.{name}")


def compare(speed, task, path=("nll",), value=100.0):
    """The row and the ratios when otolith's answer has `value` at `path`."""
    theirs = ANSWER | {"cpu_seconds": dict.fromkeys(ANSWER["cpu_seconds"], 12.0)}
    ours = place = deepcopy(ANSWER)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    ratios = defaultdict(dict)
    return speed("comparison").compared("sam/cod", task, ours, theirs, ratios), ratios


def cells(text):
    return [cell.strip() for cell in text.strip("|").split("|")]


def command(root, *words, **environment):
    words = sys.executable, "-m", "benchmarks.speed", *words
    env = os.environ | environment
    return subprocess.run(words, cwd=root, env=env, capture_output=True, text=True, timeout=600)


@pytest.mark.parametrize("task", ["fit", "retro", "osa", "refit"])
def test_answers_that_agree_give_a_ratio(speed, task):
    line, ratios = compare(speed, task)
    assert (cells(line.text)[4], line.missed) == ("6.0", False)
    assert ratios == {(task, "sam"): {"sam/cod": 6.0}}


@pytest.mark.parametrize(
    ("task", "path", "value"),
    [
        ("fit", ["converged"], False),
        ("fit", ["nll"], 100.001),
        ("fit", ["nll"], float("nan")),
        ("fit", ["series", "ssb", "estimate", 9], 50.1),
        ("fit", ["series", "ssb", "log_se", 0], 0.102),
        ("fit", ["series", "ssb", "log_se", 0], None),
        ("fit", ["series", "ssb", "years"], YEARS[1:]),
        ("retro", ["nll"], 101.0),
        ("retro", ["retro", "rho", "fbar"], -0.102),
        ("retro", ["retro", "rho", "ssb"], None),
        ("osa", ["osa", 2, "residual"], 0.53),
        ("osa", ["osa", 5, "residual"], None),
        ("osa", ["osa"], []),
        ("refit", ["refit", 1], 95.001),
        ("refit", ["refit", 0], None),
    ],
)
def test_answers_that_disagree_give_no_ratio(speed, task, path, value):
    line, ratios = compare(speed, task, path, value)
    assert (cells(line.text)[4], line.missed, ratios) == ("no ratio", True, {})


def test_a_better_optimum_is_shown_without_a_ratio(speed):
    line, ratios = compare(speed, "fit", ["nll"], 99.25)
    assert cells(line.text)[4:] == ["no ratio", "a better optimum: otolith's nll is 0.75 lower"]
    assert not line.missed and not ratios


@pytest.mark.parametrize(
    ("ratios", "mean", "missed"),
    [((9, 16), "12.0", False), ((2, 8), "4.0", True), ((0.5, 200), "10.0", True)],
)
def test_the_target_is_on_the_geometric_mean_and_the_worst_case(speed, ratios, mean, missed):
    by_case = dict(zip("ab", ratios, strict=True))
    *_, line = speed("comparison").summary({("fit", "sam"): by_case})
    assert (*cells(line.text)[3:5], line.missed) == (mean, f"{ratios[0]:.1f} (a)", missed)


def test_without_r_nothing_is_compared(root, tmp_path):
    done = command(root, "--parts", "side-by-side", "--cases", "sam/snemayt", PATH=str(tmp_path))
    assert done.returncode == 2 and "Rscript, with stockassessment" in done.stderr


def test_an_unknown_case_is_named(root):
    done = command(root, "--parts", "side-by-side", "--cases", "sam/kraken")
    assert done.returncode == 2 and "sam/kraken" in done.stderr


def test_a_simulated_stock_has_the_size_asked_for(speed):
    scaling = speed("scaling")
    *_, line = scaling.lines((scaling.Size(years=20, ages=6, fleets=2),))
    assert cells(line.text)[:4] == ["20", "6", "2", str(20 * (6 + 2 * 5))]


def test_a_command_over_its_limit_is_marked(speed):
    commands = speed("commands")
    *_, line = commands.lines((commands.Command("help", "--help", None, seconds=0, runs=1),))
    assert line.missed and cells(line.text)[-1] == "0 s: **missed**"


def test_a_command_that_fails_has_no_time(speed, tmp_path):
    commands = speed("commands")
    with pytest.raises(speed("processes").Failure, match=r"absent\.yaml"):
        list(commands.lines((commands.Command("fit", "fit", tmp_path / "absent.yaml", 1),)))


def test_each_task_counts_its_quickest_run(speed):
    first, second = ({"cpu_seconds": {"fit": fit, "osa": osa}} for fit, osa in [(1, 9), (2, 7)])
    assert speed("comparison").quickest(first, second)["cpu_seconds"] == {"fit": 1, "osa": 7}
