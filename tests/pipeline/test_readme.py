"""The README's way from each kind of input to advice and a report, done as it is written."""

import re
import shlex
import shutil

import pytest
from cli.running import cli
from ruamel.yaml import YAML


@pytest.mark.slow
@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize("source", ["model.RData", "stock.dat", "data/"])
def test_its_commands_lead_to_advice_and_a_report(source, root, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    if source == "model.RData":
        fits = request.getfixturevalue("shared") / "stocks" / "saved-fits"
        shutil.copyfile(fits / "saithe-2025.RData", source)
    elif source == "stock.dat":
        shutil.copyfile(root / "sample_data" / "asap" / "stock.dat", source)
    else:
        shutil.copytree(root / "sample_data" / "example", source)
    readme = (root / "README.md").read_text("utf-8")
    commands = [
        shlex.split(line, comments=True)
        for line in re.findall("(?m)^otolith ([ir]\\w+ .*)", readme)
    ]
    (init,), (run,) = ([c for c in commands if word in c] for word in (source, "run"))
    assert cli(*init).code == 0

    yaml, path = YAML(), tmp_path / "stock.yaml"
    config, advice = (
        yaml.load(path),
        yaml.load(re.search("(?s)```yaml\n(.*?)```", readme)[1])["advice"],
    )
    for key, value in advice.items():
        config.setdefault("advice", {}).setdefault(key, {}).update(value)
    yaml.dump(config, path)
    ran = cli(*run)
    assert ran.code == 0, ran.err
    assert "Advice for" in (tmp_path / "results" / "report.html").read_text("utf-8")
