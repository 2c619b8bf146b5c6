"""What scripts may count on from all commands, the ones added later included."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from cli.running import Ran, cli, exit_code, process

from otolith.cli.app import commands

COMMANDS = typer.main.get_command(commands()).commands
QUICK = {
    "init": ["--example", "-o", "other.yaml"],
    "convert": ["stock.yaml", "--to", "csv"],
    "schema": [],
    "compare": ["stock.yaml", "again.yaml"],
    "check": ["stock.yaml", "--update"],
    "hindcast": ["stock.yaml", "--peels", "1", "--horizons", "1"],
    "jitter": ["stock.yaml", "--replicates", "1"],
    "self-test": ["stock.yaml", "--replicates", "1"],
    "simulate": ["stock.yaml", "--replicates", "1"],
    "leave-out": ["stock.yaml", "--survey", "spring"],
    "profile": ["stock.yaml", "--parameter", "recruitment.deviations.sd", "--values", "0.5"],
    "mcmc": ["stock.yaml", "--chains", "2", "--draws", "20", "--warmup", "20"],
    "eqsim": ["stock.yaml", "--set", "advice.eqsim={samples: 40, years: 60}"],
    "study": ["study.yaml"],
    "mse": ["plan.yaml", "--replicates", "20"],
}
"""The arguments of a short run. Any other command takes the config alone."""
STUDY = "replicates: 1\noperating: {truth: {config: stock.yaml}}\nestimation: {same: {}}\n"
PLAN = """config: agreed.yaml
years: 3
assessment: {method: perfect}
rules: {constant: {fbar: 0.2}}
"""
AGREED = "extends: stock.yaml\nadvice: {reference_points: {agreed: {blim: 80000}}}\n"


@pytest.mark.parametrize("name", COMMANDS)
def test_it_takes_json_and_quiet_and_has_help(name):
    flags = {flag for parameter in COMMANDS[name].params for flag in parameter.opts}
    assert {"--json", "--quiet", "-q"} <= flags
    assert COMMANDS[name].help


@pytest.mark.parametrize("command", [[], ["self-test"]])
def test_help_shows_no_type_beside_a_flag(command):
    shown = cli(*command, "--help").out
    assert "--help" in shown and "bool" not in shown.lower()


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_it_honours_json_quiet_no_color_and_a_closed_pipe(name, here, monkeypatch):
    arguments = [name, *QUICK.get(name, ["stock.yaml"])]
    short = Path("stock.yaml").read_text().replace("\ndata:\n", "\ndata:\n  years: 2010-2024\n")
    Path("stock.yaml").write_text(short + "diagnostics: {run: [retro], retro: {peels: 1}}\n")
    Path("study.yaml").write_text(STUDY)
    Path("plan.yaml").write_text(PLAN)
    Path("agreed.yaml").write_text(AGREED)
    Path("again.yaml").write_text("extends: stock.yaml\n")
    # Chains that are long enough to converge would take minutes.
    monkeypatch.setattr("otolith.diagnostics.mcmc.sample.Sample.failure", None)
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("NO_COLOR", "1")
    ran = cli(*arguments, "--json", "--quiet")
    assert (ran.code, ran.err) == (0, "") and isinstance(ran.json, dict)
    ran = cli(*arguments)
    assert ran.code == 0 and ran.out + ran.err and "\x1b" not in ran.out + ran.err
    with _closed_pipe() as out, _closed_pipe() as err:
        assert exit_code(arguments, out, err) == 0


def test_quiet_prints_nothing_but_errors(here):
    assert cli("validate", "stock.yaml", "-q", "--set", "fbar_ages=3-5") == Ran(0, "", "")
    assert "error: " in cli("validate", "stock.yaml", "-q", "--set", "fbar_ages=3-50").err


def _into_closed_pipe(*arguments):
    with _closed_pipe() as pipe:
        return process(*arguments, stdout=pipe, stderr=pipe)


def _closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    return open(writer, "w")


def test_colour_is_there_to_be_switched_off(here, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "\x1b" in cli("validate", "stock.yaml").out
    assert "\x1b" not in process("--help", env={"NO_COLOR": "1"}).out


@pytest.mark.slow
def test_a_closed_pipe_changes_neither_the_exit_code_nor_the_files(here):
    assert _into_closed_pipe("--help").code == 0
    assert _into_closed_pipe("fit", "--no-such-flag").code == 2
    assert _into_closed_pipe("fit", "stock.yaml").code == 0
    assert Path("results/results.json").is_file()


def test_help_loads_nothing_heavy():
    code = "import sys; from otolith.cli.app import commands; commands(); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"numpy", "scipy", "pydantic", "autograd", "matplotlib"} & set(loaded.stdout.split())


@pytest.mark.parametrize(
    ("typed", "offered"), [("otolith val", "validate"), ("otolith check --up", "--update")]
)
def test_the_shell_completes_commands_and_flags(typed, offered):
    words = {"COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    assert process(env={"_OTOLITH_COMPLETE": "complete_bash", **words}).out.split() == [offered]
