"""What is named in place of a config, paths in messages, and which saved fits are taken up."""

import json
from pathlib import Path

import pytest
from cli.running import FAILS, cli

import otolith
from otolith.data.text import path_from


@pytest.mark.parametrize(
    ("named", "said"),
    [
        ("stokc.yaml", "This config does not exist. Check the name, or write one"),
        (".", "This is a folder, and a config is needed. Name one, such as stock.yaml."),
        ("data", "This is a folder, and a config is needed. Write one with `otolith init data`."),
        ("cn.dat", "A config is needed, and this file is not one. Write one for your data"),
    ],
)
def test_what_is_not_a_config_leads_to_one(here, named, said):
    Path("data").mkdir()
    ran = cli("fit", named)
    assert ran.code == 2 and ran.err.startswith(f"error: {named}: {said}")


def test_a_folder_of_results_leads_to_its_flag(fitted):
    ran = cli("report", "results")
    assert ran.code == 2 and "followed by `-o results`" in ran.err


@pytest.mark.slow
def test_a_command_says_when_it_replaces_another_fit(fitted):
    assert "replaces it" not in cli("refpoints", "stock.yaml").err
    assert "replaces it" in cli("refpoints", "stock.yaml", "--set", "fbar_ages=2-4").err


def test_a_folder_called_data_does_not_name_the_stock(here):
    otolith.init_example("cod/data/stock.yaml")
    assert cli("init", "cod/data", "-o", "cod.yaml").code == 0
    assert otolith.load("cod.yaml").config.name == "cod"


@pytest.mark.parametrize("named", [["stock.yaml"], [".", "new.yaml"]])
def test_a_config_named_as_data_leads_to_the_output_flag(here, named):
    ran = cli("init", *named, "--force")
    assert ran.code == 2 and "the config to write after -o" in ran.err


def test_a_config_may_have_any_suffix(here):
    assert otolith.validate(Path("stock.yaml").rename("stock.txt")).valid


def test_a_path_in_a_message_takes_no_detour(here):
    Path("runs").mkdir()
    Path("runs/a.yaml").write_text("extends: ../stock.yaml\n")
    Path("mo.dat").unlink()
    ran = cli("fit", "runs/a.yaml")
    assert ran.err.startswith("error: stock.yaml, line 13: The file mo.dat does not exist.")


def test_a_way_up_from_a_linked_folder_is_kept(tmp_path):
    (tmp_path / "a" / "b").mkdir(parents=True)
    (tmp_path / "link").symlink_to(tmp_path / "a" / "b")
    assert path_from(tmp_path / "link", "../x").resolve() == (tmp_path / "a" / "x").resolve()


@pytest.mark.slow
def test_results_larger_than_any_data_file_are_reused_and_kept(fitted):
    path = Path("results/results.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"x": [0] * 2_000_000}, indent=1))
    size = path.stat().st_size
    assert size > 8_000_000 and otolith.reuse(otolith.load("stock.yaml"), "results")
    assert cli("fit", "stock.yaml", *FAILS).code == 3 and path.stat().st_size == size


def test_a_fit_with_a_held_parameter_does_not_pass_for_the_configs(example_fit, tmp_path):
    name, stock = example_fit.model.layout.theta.names[0], example_fit.stock
    held = otolith.fit(stock, like=example_fit, hold={name: example_fit.estimates[name] + 0.2})
    assert otolith.reuse(stock, otolith.save(held.required(), tmp_path)) is None
