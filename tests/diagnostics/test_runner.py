"""The runner: the same numbers wherever and however often a run is started."""

import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from cli.running import cli
from diagnostics import runner_tasks
from diagnostics.refit_helpers import fitted, numbers

import otolith
from otolith import InputError, Runner
from otolith.diagnostics.runner import cluster
from otolith.diagnostics.runner.tasks import as_in_a_worker, pack, unpack

DRAWS = {f"draw {number}": runner_tasks.draw for number in range(6)}


def values(runner, tasks=DRAWS, context=1.0, key="key", seed=3):
    outcomes = runner.run("test", tasks, context, key=key, seed=seed)
    return {name: outcome.error or outcome.value for name, outcome in outcomes.items()}


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_draws_follow_the_seed_and_the_name_but_not_the_order():
    forwards = values(Runner())
    assert len(set(forwards.values())) == len(DRAWS)
    assert values(Runner(), dict(reversed(DRAWS.items()))) == forwards
    assert set(values(Runner(), seed=4).values()).isdisjoint(forwards.values())


def test_processes_give_the_same_numbers_and_outlive_failures(tmp_path):
    trouble = {
        "draw 0": partial(runner_tasks.die_once, tmp_path / "died"),
        "raises": runner_tasks.divide_by_zero,
        "threads": runner_tasks.threads,
    }
    found = values(Runner(jobs=2), DRAWS | trouble)
    assert found.pop("raises").startswith("ZeroDivisionError")
    assert found.pop("threads") == 1
    assert (tmp_path / "died").exists()
    assert found == values(Runner())


@pytest.mark.slow
def test_a_task_in_this_process_keeps_a_recording_only_if_a_workers_would_be_alike(example):
    fit = fitted(example)
    here, there = as_in_a_worker(fit), unpack(pack(fit))
    assert here.laplace is fit.laplace is not there.laplace
    np.testing.assert_array_equal(here.correction, there.correction)
    traced_first = unpack(pack(fit))
    assert traced_first.series and traced_first.correction is not None
    assert as_in_a_worker(traced_first).laplace is not traced_first.laplace


def test_a_task_that_always_kills_its_worker_is_recorded():
    found = values(Runner(jobs=2), {"dies": runner_tasks.die} | DRAWS)
    assert "worker died" in found.pop("dies")
    assert found == values(Runner())


def test_the_journal_serves_only_its_own_key_and_seed(tmp_path):
    # Another context, against the rules, shows which values were not computed again.
    runner = Runner(folder=tmp_path)
    first = values(runner)
    assert values(runner, context=100.0) == first
    assert min(values(runner, context=100.0, key="other").values()) > 90
    assert min(values(runner, context=100.0, seed=4).values()) > 90


def test_a_torn_line_and_a_crash_are_done_again(tmp_path):
    runner = Runner(folder=tmp_path)
    first = values(runner, DRAWS | {"draw 0": runner_tasks.divide_by_zero})
    (journal,) = (tmp_path / "journal").iterdir()
    journal.write_bytes(b"\xff\x00\n[1]\n" + journal.read_bytes()[:-4])
    second = values(runner, context=100.0)
    assert [name for name in DRAWS if second[name] != first[name]] == ["draw 0", "draw 5"]
    assert values(runner, context=-100.0) == second


def test_two_runs_share_a_folder(tmp_path):
    tasks = {str(number): runner_tasks.draw for number in range(100)}
    with ThreadPoolExecutor(2) as pool:
        both = list(pool.map(lambda _: values(Runner(folder=tmp_path), tasks), range(2)))
    assert both[0] == both[1] == values(Runner(folder=tmp_path), tasks, context=100.0)


def test_progress_starts_from_what_the_journal_holds(tmp_path):
    calls = []
    values(Runner(folder=tmp_path), dict(list(DRAWS.items())[:4]))
    values(Runner(folder=tmp_path, progress=lambda *call: calls.append(call)))
    assert calls == [("test", 4, 6), ("test", 5, 6), ("test", 6, 6)]


@pytest.mark.slow
def test_busy_workers_end_with_a_killed_parent(tmp_path):
    script = (
        "import sys, functools, otolith; from diagnostics.runner_tasks import linger;"
        "tasks = {name: functools.partial(linger, name) for name in 'ab'};"
        "otolith.Runner(jobs=2).run('test', tasks, None, key=None)"
    )
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, env=env) as parent:
        try:
            wait_until(lambda: len(list(tmp_path.iterdir())) == 2)
            workers = psutil.Process(parent.pid).children()
        finally:
            parent.kill()
    assert len(workers) == 2
    wait_until(lambda: all(map(ended, workers)), seconds=20)


@pytest.mark.slow
def test_a_self_test_is_the_same_with_two_jobs_and_after_a_kill(example, tmp_path):
    expected = otolith.self_test(fitted(example), replicates=6, conditional=False, seed=5)
    words = ["self-test", example, "--replicates", 6, "--unconditional", "--seed", 5]
    words += ["-o", tmp_path]
    with subprocess.Popen(
        [sys.executable, "-m", "otolith", *map(str, words), "--jobs", "2", "-q"]
    ) as first:
        try:
            wait_until(lambda: any(p.stat().st_size for p in tmp_path.glob("journal/*.jsonl")))
        finally:
            first.kill()
    assert not (tmp_path / "self_test.json").exists()
    resumed = cli(*words)
    assert "taken from the journal" in resumed.err
    assert numbers(tmp_path / "self_test.json") == numbers(expected)


@pytest.fixture
def dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    ) as started:
        yield started


@pytest.mark.slow
def test_dask_gives_the_same_numbers_when_a_worker_is_killed(dask_cluster, example, tmp_path):
    victim = psutil.Process(dask_cluster.workers[0].pid)

    def kill_midway(label, done, total):
        if done == 1:
            victim.kill()

    address, fit = dask_cluster.scheduler_address, fitted(example)
    runner = Runner(scheduler=address, progress=kill_midway)
    there = otolith.self_test(fit, replicates=6, seed=5, runner=runner)
    assert ended(victim)
    assert there["n_converged"] == 6
    assert numbers(there) == numbers(otolith.self_test(fit, replicates=6, seed=5))

    dying = {"draw 0": partial(runner_tasks.die_once, tmp_path / "died")}
    assert values(Runner(scheduler=address), DRAWS | dying) == values(Runner())


@pytest.mark.slow
def test_a_cluster_holds_few_tasks_at_once(dask_cluster, monkeypatch):
    monkeypatch.setattr(cluster, "IN_FLIGHT", 3)
    monkeypatch.setattr(cluster, "_FEWEST_BATCHES", 30)
    tasks, held = {f"draw {n}": runner_tasks.draw for n in range(61)}, []
    runner = Runner(
        scheduler=dask_cluster.scheduler_address,
        progress=lambda *_: held.append(len(dask_cluster.scheduler.tasks)),
    )
    assert values(runner, tasks) == values(Runner(), tasks)
    assert 0 < max(held) < 20  # The scheduler hears of a release a little later.


def test_a_task_that_kills_its_workers_does_not_take_its_batch_along(monkeypatch):
    """On a mock, since Dask also blames whatever else a worker happened to be running."""

    class KilledWorker(Exception):
        pass

    class Finished(list):
        add = list.append

        def __next__(self):
            return self.pop(0)

    def submit(function, first, *rest, pure):
        def result():
            if any(order.name == "draw 1" for order in first):
                raise KilledWorker
            return function(first, *rest)

        if function is bytes:
            return first
        return SimpleNamespace(key=object(), result=result, release=lambda: None)

    client = SimpleNamespace(submit=submit, nthreads=dict, loop=None, close=lambda: None)
    library = SimpleNamespace(
        Client=lambda *_, **__: client,
        as_completed=lambda loop: Finished(),
        KilledWorker=KilledWorker,
    )
    monkeypatch.setattr(cluster, "_library", lambda: library)
    monkeypatch.setattr(cluster, "_FEWEST_BATCHES", 2)
    tasks = {f"draw {n}": runner_tasks.draw for n in range(7)}
    found = Runner(scheduler="mock").run("test", tasks, 1.0, key=0)
    assert [name for name, outcome in found.items() if outcome.error] == ["draw 1"]


@pytest.mark.slow
def test_a_lost_cluster_is_reported_and_its_work_is_kept(dask_cluster, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)

    def close_midway(label, done, total):
        if done == 1:
            dask_cluster.close()

    # Dask may start either task first, and a worker runs one at a time.
    task = partial(runner_tasks.linger_unless_first, tmp_path / "started")
    tasks = dict.fromkeys(["draw 0", "draw 1"], task)
    runner = Runner(
        scheduler=dask_cluster.scheduler_address, folder=tmp_path, progress=close_midway
    )
    with pytest.raises(InputError, match="cluster was lost"):
        values(runner, tasks)
    resumed = values(Runner(folder=tmp_path), context=100.0)
    assert sum(value < 90 for value in resumed.values()) == 1


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            values(Runner(scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}"))


def test_dask_is_asked_for_when_it_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"otolith\[cluster\]"):
        values(Runner(scheduler="unused"))


@pytest.mark.parametrize("settings", [{"jobs": 0}, {"jobs": 2, "scheduler": "unused"}])
def test_senseless_runners_are_refused(settings):
    with pytest.raises(InputError):
        Runner(**settings)
