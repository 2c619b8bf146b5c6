"""The tutorial, done as it is written."""

import re
import shlex

import pytest
from cli.running import cli
from report.pages import Read

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.slow
def test_its_commands_run_and_print_what_it_says(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tutorial, commands, printed = (root / "docs" / "tutorial.md").read_text("utf-8"), [], ""
    for kind, body in BLOCK.findall(tutorial):
        if kind == "yaml":
            with open("stock.yaml", "a") as config:
                config.write(f"\n{body}")
        elif kind == "sh":
            printed = ""
            for program, *words in (shlex.split(line, comments=True) for line in body.splitlines()):
                ran = cli(*words)
                assert (program, ran.code) == ("otolith", 0), ran.err
                commands.append(words[0])
                printed += " ".join(ran.out.split())
        else:
            for line in body.splitlines():
                assert " ".join(line.split()) in printed
    assert {"init", "fit", "retro", "osa", "project", "report", "run"} <= set(commands)
    for path in re.findall(r"`(results/[\w./-]+)`", tutorial):
        assert (tmp_path / path).exists(), path
    page = Read(tmp_path / "results" / "report.html")
    assert "Catch options" in page.text and "Mohn's rho" in page.text
    assert "left out" not in page.text


@pytest.mark.slow
def test_the_installation_page_s_check_ends_as_it_says(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (root / "docs" / "installation.md").read_text("utf-8")
    commands = "".join(body for _, body in BLOCK.findall(page))
    runs = [cli(*line.split()) for line in re.findall(r"^otolith (.*)", commands, re.MULTILINE)]
    assert {ran.code for ran in runs} == {0}
    assert runs[-1].out.split()[-1] == "Converged."
