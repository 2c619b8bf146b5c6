"""The command, its files, bad plans, and numbers that do not depend on how the work is done."""

import json
import re
import shlex
import subprocess
import sys
import time
from unittest import mock

import pytest
from cli.running import cli
from mse.plans import CURVE, RULE, numbers, rows, write
from report.pages import Read

import otolith
from otolith.mse import run

FULL = {"assessment": {"method": "full"}, "replicates": 3, "years": 2}


def evaluated(plan, **where):
    """With a task for each replicate."""
    with mock.patch.dict(run._BATCH_SIZES, full=1):
        return numbers(otolith.run_mse(plan, runner=otolith.Runner(**where)))


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    return write(tmp_path_factory.mktemp("plan"), **FULL)


@pytest.fixture(scope="module")
def alone(plan):
    return evaluated(plan)


@pytest.mark.slow
def test_two_jobs_give_the_same_numbers(plan, alone):
    assert evaluated(plan, jobs=2) == alone


@pytest.mark.slow
def test_a_cluster_gives_the_same_numbers(plan, alone, tmp_path):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": str(tmp_path)}
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster:
        assert evaluated(plan, scheduler=cluster.scheduler_address) == alone


@pytest.mark.slow
def test_a_run_that_is_killed_resumes_to_the_same_numbers(plan, alone, tmp_path):
    script = (
        "import sys, time, otolith; from otolith.mse import run; run._BATCH_SIZES['full'] = 1\n"
        "stall = lambda label, done, total: done and time.sleep(300)\n"
        "otolith.run_mse(sys.argv[1], runner=otolith.Runner(folder=sys.argv[2], progress=stall))"
    )
    with subprocess.Popen([sys.executable, "-c", script, plan, tmp_path]) as child:
        while child.poll() is None and not any(
            path.read_bytes().endswith(b"}}") for path in tmp_path.glob("journal/*.jsonl")
        ):
            time.sleep(0.1)
        child.kill()
    counts = []
    assert (
        evaluated(plan, folder=tmp_path, progress=lambda _, done, __: counts.append(done)) == alone
    )
    assert counts == [1, 2, 3]


@pytest.mark.slow
def test_a_changed_plan_takes_from_the_journal_only_what_is_the_same(tmp_path):
    def resumed(**keys):
        counts = []
        runner = otolith.Runner(folder=tmp_path, progress=lambda _, done, __: counts.append(done))
        otolith.run_mse(write(tmp_path, years=1, **keys), runner=runner)
        return counts[0]

    assert resumed() == 0
    assert resumed(blim=90000, rules={"renamed": RULE, "new": {"fbar": 0.1}}) == 1
    assert resumed(management={"error": {"sd": 0.1}}) == 0
    lower = {"set": {"advice": {"projection": {"survival_deviations": "none"}}}}
    assert resumed(operating={"baseline": CURVE | lower}) == 0


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"rules": {}}, "has no rule"),
        ({"config": "absent.yaml"}, "absent.yaml"),
        ({"blim": "blim"}, "agreed.blim"),
        ({"periods": {"late": "3-9"}}, "the rule has the years 1-3"),
        ({"rules": {"r": {"last_f": 1}}}, "Give `fbar` or `previous_f`"),
        ({"rules": {"r": {}}}, "exactly one of"),
        ({"rules": {"r": {"fbar": 0.2, "grid": {"trigger": [1]}}}}, "rule: {}"),
        ({"rules": {"r": {"grid": {"fbar": [0.2, -1]}}}}, "rules.r.fbar"),
        ({"rules": {"r": {"grid": {"fbar": [0.2, 0.2]}}}}, "comes twice"),
        ({"rules": {"r": RULE | {"grid": {"fbar": [0.2]}}}}, "a value of its own"),
        ({"operating": {"o": {"recruitment": {"years": "2020-2021"}}}}, "2 pairs"),
        ({"operating": {"o": {"set": {"fbar_ages": "2-4"}}}}, "ages of Fbar"),
        ({"assessment": {"observed": ["sprig"]}}, "no data named 'sprig'"),
    ],
)
def test_a_bad_plan_is_refused_at_its_line(keys, said, tmp_path):
    ran = cli("mse", write(tmp_path, **keys), "-o", tmp_path / "out")
    assert ran.code == 2
    assert said in ran.err
    assert re.search(r"plan\.yaml, line \d+", ran.err)


def test_a_regime_is_set_or_said_to_have_no_effect(tmp_path):
    poor = {"model": "resampled", "years": 2000}
    regime = {"set": {"advice": {"projection": {"recruitment": poor}}}}
    operating = {"curve": CURVE, "hidden": regime, "regime": regime | {"recruitment": None}}
    found = otolith.run_mse(write(tmp_path, operating=operating))
    assert [row["cause"].split(":")[0] for row in found["warnings"]] == ["operating.hidden.set"]
    curve, hidden, own = (result["series"]["recruitment"]["median"] for result in found["results"])
    assert hidden == curve
    assert own[-1] == own[-2] != curve[-1]


def test_a_function_that_gives_no_catch_is_named(tmp_path):
    with pytest.raises(otolith.NotConverged, match="'odd' gave no usable catch"):
        otolith.run_mse(write(tmp_path, rules={}), rules={"odd": lambda outlook: -outlook.ssb})


@pytest.mark.slow
def test_the_tutorial_runs_at_a_small_size(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tutorial = (root / "docs" / "mse-tutorial.md").read_text("utf-8")
    for kind, body in re.findall(r"^```(\w+)\n(.*?)^```", tutorial, re.MULTILINE | re.DOTALL):
        if kind == "yaml":
            with open(re.match(r"# (\S+)", body)[1], "a") as file:
                file.write(f"\n{body}")
        elif kind == "sh":
            _, command, *words = shlex.split(body)
            small = ["--replicates", 4, "--jobs", 1, "--set", "years=2"] if command == "mse" else []
            ran = cli(command, *words, *small, *(["--fail-on-warning"] if small else []))
            assert ran.code == 0, ran.err
    for path in re.findall(r"`((?:screening|full)/[\w./-]+)`", tutorial):
        assert (tmp_path / path).exists(), path

    screened = json.loads((tmp_path / "screening/mse.json").read_text())
    table = rows(tmp_path / "screening/mse_performance.csv")
    safe = [row for row in table if float(row["prob3"]) <= 0.05]
    assert len(table) == 18
    assert screened["best_rule"] == max(safe, key=lambda row: float(row["catch"]))["rule"]
    assert screened["best_rule"] in Read(tmp_path / "screening/mse.html").text
    full = json.loads((tmp_path / "full/mse.json").read_text())
    assert (full["assessments"], full["failed_assessments"]) == (16, 0)
    assert "higher_m" in Read(tmp_path / "full/mse.html").text
