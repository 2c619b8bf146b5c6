"""Real files go through `init` and `fit` unedited, and converge."""

import json

import pytest

import otolith
from otolith.config.init.start import new_config

pytestmark = pytest.mark.slow

STUDY_STOCKS = [
    "ccgomyt",
    "gbhaddock",
    "gomcod",
    "gomhaddock",
    "iceherring",
    "nscod-2017",
    "plaice",
    "snemayt",
    "usatlherring",
    "whitehake",
]


def failure(source, preset, folder):
    path = folder / "stock.yaml"
    path.write_text(new_config([source], path, preset=preset).text)
    return otolith.fit(otolith.load(path)).verdict.failure


@pytest.mark.parametrize("preset", ["wham", "asap"])
def test_every_asap_file_converges(shared, tmp_path, preset):
    files = [p for p in sorted(shared.glob("stocks/*/*.dat")) if b"-23456" in p.read_bytes()]
    assert len(files) >= 18
    if preset == "asap":  # tests/asap fits those that have ASAP's results beside them
        references = [json.loads(p.read_text()) for p in shared.glob("reference/asap/*.json")]
        compared = {shared / "stocks" / reference["input"] for reference in references}
        files = [path for path in files if path not in compared]
        assert files
    failures = {path.name: failure(path, preset, tmp_path) for path in files}
    assert {name: why for name, why in failures.items() if why} == {}


def test_every_lowestoft_folder_converges_but_for_uninformed_states(shared, tmp_path):
    folders = {path.parent for path in shared.glob("stocks/*/*.cfg")}
    assert len(folders) >= 18
    failed = [folder.name for folder in sorted(folders) if failure(folder, "sam", tmp_path)]
    assert failed == ["gomhaddock"]


@pytest.mark.parametrize("stock", STUDY_STOCKS)
def test_the_a4a_preset_converges(shared, tmp_path, stock):
    assert failure(shared / "stocks" / stock, "a4a", tmp_path) == ""
