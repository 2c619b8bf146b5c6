"""A kill, a full disk or a second run never damages the results in a folder."""

import errno
import itertools
import json
import os
import signal
import subprocess
import sys

import pytest
from cli.running import cli, contents, process

import otolith
from otolith.assessment.output import finish_writing, locked, write_files
from otolith.errors import InputError

resource = pytest.importorskip("resource", reason="needs the limits and forks of Unix")
pytestmark = pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")


def files(word):
    return {name: f"{word} {name}\n".encode() * 500 for name in ("results.json", "a.csv", "z.csv")}


def forked(action):
    if (pid := os.fork()) == 0:
        code = 1
        try:
            action()
            code = 0
        except InputError:
            code = 2
        finally:
            os._exit(code)
    return pid


def exit_code(pid):
    return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def no_space():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def write_with_mishap(folder, mishap, step):
    """It strikes before one of the calls that touch the disk. Exit code 9: there are fewer."""
    steps = itertools.count()

    def watch(frame, event, function):
        name = getattr(function, "__name__", "")
        calls = ("open", "write", "flush", "fsync", "mkdir", "rename", "replace", "rmdir", "unlink")
        on_disk = name in calls and not isinstance(function.__self__, str)
        if event == "c_call" and on_disk and next(steps) == step:
            mishap()

    sys.setprofile(watch)
    write_files(folder, files("new"))
    if next(steps) <= step:
        os._exit(9)


@pytest.mark.parametrize(("mishap", "codes"), [(kill, {-9}), (no_space, {0, 2})])
def test_a_write_may_be_cut_short_at_any_step(tmp_path, mishap, codes):
    old, new, survivors = files("old"), files("new"), []
    for step in itertools.count():
        folder = tmp_path / str(step)
        write_files(folder, old)
        code = exit_code(forked(lambda: write_with_mishap(folder, mishap, step)))  # noqa: B023
        if code == 9:
            break
        left = contents(folder)
        assert code in codes and all(left[name] in (old[name], new[name]) for name in old)
        assert left == new or (code and left["results.json"] == old["results.json"])
        finish_writing(folder)
        survivors.append([old, new].index(contents(folder)))
        write_files(folder, files("next"))
        assert contents(folder) == files("next") and len(os.listdir(folder)) == 3
    assert step > 20 and set(survivors) == {0, 1}


@pytest.mark.slow
def test_a_fit_that_outgrows_the_disk_leaves_the_earlier_one(example, tmp_path):
    write_files(tmp_path, files("old"))

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    ran = process("fit", example, "-o", tmp_path, preexec_fn=small_disk)
    assert ran.code == 2 and "Cannot write here" in ran.err
    assert contents(tmp_path) == files("old") and len(os.listdir(tmp_path)) == 3
    assert cli("fit", example, "-o", tmp_path).code == 0


def test_a_folder_in_the_way_stops_the_whole_write(tmp_path):
    write_files(tmp_path, {"a.csv": "old"})
    (tmp_path / "z.csv").mkdir()
    with pytest.raises(InputError, match="in the way"):
        write_files(tmp_path, files("new"))
    assert contents(tmp_path) == {"a.csv": b"old"}


def test_writers_of_one_folder_take_turns(tmp_path):
    def write_often(word):
        for _ in range(25):
            write_files(tmp_path, files(word))
            with locked(tmp_path):
                assert contents(tmp_path) in map(files, "abc")

    writers = [forked(lambda word=word: write_often(word)) for word in "abc"]
    assert [exit_code(pid) for pid in writers] == [0, 0, 0]


def _start_fit(example, folder, model):
    command = [sys.executable, "-m", "otolith", "fit", example, "-q", "-o", folder]
    return subprocess.Popen([*command, "--set", f"recruitment.model={model}"])


def _assert_of_one_fit(folder):
    results = json.loads((folder / "results.json").read_text())
    header, *_, last = (row.split(",") for row in (folder / "summary.csv").read_text().splitlines())
    assert float(last[header.index("ssb")]) == results["series"]["ssb"]["estimate"][-1]


@pytest.mark.slow
def test_two_fits_into_one_folder_leave_one_of_them_whole(example, tmp_path):
    runs = [_start_fit(example, tmp_path, model) for model in ("mean", "random_walk")]
    assert [run.wait(120) for run in runs] == [0, 0]
    _assert_of_one_fit(tmp_path)


@pytest.mark.slow
def test_a_fit_that_is_killed_as_it_writes_can_be_run_again(example, tmp_path):
    otolith.save(otolith.fit(otolith.load(example)), tmp_path)
    before, run = set(os.listdir(tmp_path)), _start_fit(example, tmp_path, "mean")
    while run.poll() is None and not set(os.listdir(tmp_path)) - before - {".otolith.lock"}:
        pass
    run.kill()
    run.wait()
    assert json.loads((tmp_path / "results.json").read_text())["converged"]
    assert cli("export", example, "-o", tmp_path).code == 0
    _assert_of_one_fit(tmp_path)
