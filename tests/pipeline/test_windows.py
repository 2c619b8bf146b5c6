"""What Windows does differently, brought about with the errors that Python documents for it."""

import errno
import io
import json
import ntpath
import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from cli.running import cli, contents

import otolith
from otolith.assessment import folder_lock, output
from otolith.assessment.output import finish_writing, write_files
from otolith.cli import streams
from otolith.data.written import file_labels
from otolith.diagnostics.runner import processes
from otolith.errors import InputError

WINDOWS = SimpleNamespace(platform="win32", executable=sys.executable, path=sys.path)
OLD, NEW = (dict.fromkeys(("a.csv", "z.csv", "results.json"), word) for word in (b"1", b"2"))


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(folder_lock, "time", SimpleNamespace(sleep=lambda _: None))


@pytest.fixture
def excel(monkeypatch):
    """Has the file `name` open, from the attempt number `since` to change it `until` another."""
    state = SimpleNamespace(name=None, since=0, until=float("inf"), attempts=0)

    def guarded(function):
        def call(*paths, **options):
            target = Path(paths[-1])
            if target.name == state.name and ".otolith" not in str(target):
                state.attempts += 1
                if state.since < state.attempts <= state.until:
                    raise PermissionError(errno.EACCES, "Access is denied", str(target))
            return function(*paths, **options)

        return call

    for name in ("replace", "unlink"):
        monkeypatch.setattr(os, name, guarded(getattr(os, name)))
    return state


def test_data_on_another_drive_are_named_by_their_whole_path(tmp_path, monkeypatch):
    def relpath(path, start):
        drives = ("D:" if "network" in Path(p).absolute().parts else "C:" for p in (path, start))
        ntpath.relpath(*(drive + "\\" for drive in drives))
        return real(path, start)

    real, data = os.path.relpath, tmp_path / "network"
    otolith.init_example(data / "stock.yaml")
    monkeypatch.setattr(os.path, "relpath", relpath)
    monkeypatch.chdir(tmp_path)
    assert cli("init", data, "-o", "own.yaml").code == 0
    Path("extending.yaml").write_text(f"extends: {json.dumps(str(data / 'stock.yaml'))}\n")
    assert otolith.load("extending.yaml").config.name == "example"
    ran = cli("fit", "own.yaml", "--set", "data.years=2012+", "--json")
    assert ran.code == 0 and (data / "cn.dat").resolve().as_posix() in ran.json["inputs"]


@pytest.mark.parametrize("remove", [False, True])
def test_a_file_open_in_excel_is_named_and_nothing_changes(tmp_path, excel, remove):
    write_files(tmp_path, OLD)
    excel.name = "z.csv"
    with pytest.raises(InputError, match=r"z\.csv: This file is open .* nothing is written"):
        write_files(tmp_path, *(({"a.csv": "2"}, ["z.csv"]) if remove else (NEW,)))
    assert contents(tmp_path) == OLD and len(os.listdir(tmp_path)) == 3
    write_files(tmp_path, {"other.csv": "The folder is not blocked."})


def test_a_file_opened_during_the_write_delays_it_and_loses_nothing(tmp_path, excel):
    write_files(tmp_path, OLD)
    excel.name, excel.since = "z.csv", 1
    with pytest.raises(InputError, match=r"z\.csv: This file is open"):
        write_files(tmp_path, NEW)
    assert contents(tmp_path)["results.json"] == OLD["results.json"]
    excel.name = None
    finish_writing(tmp_path)
    assert contents(tmp_path) == NEW


def test_a_virus_scanner_is_waited_for(tmp_path, excel):
    write_files(tmp_path, OLD)
    excel.name, excel.until = "z.csv", 2
    write_files(tmp_path, NEW)
    assert contents(tmp_path) == NEW


def test_a_read_only_file_is_named(tmp_path, monkeypatch):
    write_files(tmp_path, OLD)
    monkeypatch.setattr(output, "sys", WINDOWS)
    monkeypatch.setattr(os, "access", lambda path, _: path.name != "z.csv")
    with pytest.raises(InputError, match=r"z\.csv: This file is read-only"):
        write_files(tmp_path, NEW)
    assert contents(tmp_path) == OLD


def test_the_lock_outwaits_a_long_run_and_is_given_back(tmp_path, monkeypatch):
    calls = []

    def locking(descriptor, mode, length):
        calls.append(mode)
        if len(calls) <= 1000:
            raise OSError(errno.EACCES, "Permission denied")

    msvcrt = SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr(folder_lock, "sys", WINDOWS)
    write_files(tmp_path, NEW)
    assert calls == ["lock"] * 1001 + ["unlock"] and sorted(os.listdir(tmp_path)) == sorted(NEW)


@pytest.mark.parametrize(("folder", "name"), [("aux", "a.csv"), ("runs", "CON.yaml")])
def test_a_reserved_name_is_refused(tmp_path, monkeypatch, folder, name):
    monkeypatch.setattr(output, "sys", WINDOWS)
    with pytest.raises(InputError, match="Windows reserves the name"):
        write_files(tmp_path / folder, {name: ""})
    write_files(tmp_path / "auxiliary", {"config.yaml": ""})


def test_a_region_never_gives_a_file_a_reserved_name():
    labels = file_labels(["Aux", "com 1", "North: a/b"])
    assert list(labels.values()) == ["Aux1", "com12", "Northab"]


def test_workers_are_kept_out_of_the_consoles_ctrl_c(monkeypatch):
    subprocess = SimpleNamespace(PIPE=-1, CREATE_NEW_PROCESS_GROUP=512, Popen=lambda _, **o: o)
    monkeypatch.setattr(processes, "subprocess", subprocess)
    monkeypatch.setattr(processes, "sys", WINDOWS)
    assert processes._started()["creationflags"] == 512


def test_a_closed_pipe_is_no_error(tmp_path):
    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed(open(tmp_path / "pipe", "wb")) as pipe:
        assert streams._Guarded(pipe, essential=True).write("SSB") == 3


def test_a_name_that_the_code_page_lacks_does_not_stop_the_output():
    log = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    streams.write(streams._Guarded(log, essential=True), "Þorskur треска")
    assert log.buffer.getvalue().decode("cp1252") == "Þorskur ??????"
