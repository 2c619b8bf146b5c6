"""A `.cfg` file is read as SAM reads it."""

import pytest

from otolith.config.init.start import new_config
from otolith.data.sam.cfg import read_sam_cfg
from otolith.errors import InputError

NEUTRAL = (
    "$keyLogFmu|-1 -1 -1 -1|$keyLogFbound_tau|NA -1 -1 -1|$recruitmentAutocorrelation|0|"
    "$seasonTimes|0 1|$isFishingSeason|1|$seasonFirstYear|-Inf|$seasonFixedEffect|0|"
    '$simFlag|1 1|$obsLikelihoodFlag|"LN" "LN" "LN" "NA"|$unheardOf'
)


@pytest.fixture
def started(folder):
    for name, value in {"cw": 2, "sw": 1.5, "mo": 1, "nm": 0.2, "pf": 0, "pm": 0}.items():
        (folder / f"{name}.dat").write_text(f"t\n1 1\n2000 2005\n1 4\n3\n{value}\n")

    def start(text):
        (folder / "model.cfg").write_text("$minAge\n1\n" + text.replace("|", "\n"))
        return new_config([folder], folder / "stock.yaml", sam_config=folder / "model.cfg")

    return start


@pytest.mark.parametrize("words", [' | choose from "ID" "AR"', " 2 ages, 3 at most", "\t# x", ":"])
def test_words_on_the_line_of_a_key_are_skipped(tmp_path, words):
    (tmp_path / "a.cfg").write_text(f"$fbarRange{words}\n2 3\n")
    notices = []
    assert read_sam_cfg(tmp_path / "a.cfg", notices=notices)["fbarRange"].values == [2, 3]
    assert not notices


@pytest.mark.parametrize(("below", "values"), [("2 3", [2, 3]), ("", [1, 4])])
def test_values_on_the_line_of_a_key_draw_a_notice(tmp_path, below, values):
    (tmp_path / "a.cfg").write_text(f"$fbarRange 1 4\n{below}\n")
    notices = []
    assert read_sam_cfg(tmp_path / "a.cfg", notices=notices)["fbarRange"].values == values
    assert [notice.location.line for notice in notices] == [1]


def test_keys_at_their_neutral_values_draw_no_notice(started):
    assert started(NEUTRAL).notices == ()


@pytest.mark.parametrize(
    "text", ["$keyLogFmu|0 0 1 1", "$seasonTimes|0 0.5 1", "$seasonFirstYear|Inf", "$other|-Inf"]
)
def test_other_values_are_left_out_aloud_and_in_the_config(started, text):
    new = started(text)
    assert len(new.notices) == 1
    assert f"# LEFT OUT: model.cfg, line 3: {text[1:].partition('|')[0]}: " in new.text


def test_infinity_in_a_key_that_is_used_is_refused(started):
    with pytest.raises(InputError, match="line 3: fracMixF"):
        started("$fracMixF|-Inf")


@pytest.mark.parametrize(("file", "key"), [("mo", "matureModel"), ("sw", "stockWeightModel")])
def test_gaps_that_a_process_of_sam_fills_are_allowed(started, folder, file, key):
    (folder / f"{file}.dat").write_text("t\n1 1\n2000 2005\n1 4\n5\nNA\n" + "1\n" * 5)
    assert "{model: process}" in started(f"${key}|1").text
    with pytest.raises(InputError, match=r"line 6: .* is missing"):
        started(f"${key}|0")
