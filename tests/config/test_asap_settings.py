"""What an ASAP3 file says about the model is used, or warned of."""

import numpy as np
import pytest
from data.builders import asap_stock, edit_line, save

from otolith.config.init.start import new_config
from otolith.config.load import load
from otolith.data.asap.file import read_asap
from otolith.data.asap.writer import write_asap
from otolith.errors import InputError, InputWarning


@pytest.fixture
def path(tmp_path):
    """A file with mean F at age 2, two blocks for its trawl, and anglers who release fish."""
    path = save(write_asap(asap_stock(5)), tmp_path) / "stock.dat"
    file = read_asap(path)
    edit_line(path, file.location("fbar_ages").line, lambda _: "2 2")
    edit_line(path, file.location("block_of_year", 0, 0).line, lambda text: "2" + text.strip()[1:])
    edit_line(path, file.location("block_form").line, lambda _: "1 3")
    (tmp_path / "hand.yaml").write_text("preset: asap\ndata: {asap3: stock.dat}\n")
    return path


def labels(stock):
    return {notice.label for notice in stock.notices if isinstance(notice, InputWarning)}


def test_a_config_by_hand_takes_the_ages_of_mean_f_and_warns_of_blocks(path):
    stock = load(path.with_name("hand.yaml"), ["data.first_age=3"])
    assert str(stock.config.fbar_ages) == "4"
    assert "unused/selectivity/trawl" in labels(stock)
    assert "unused/fbar_ages" not in labels(stock)
    assert "unused/fbar_ages" in labels(load(stock.path, ["fbar_ages=1-2"]))


@pytest.mark.parametrize("preset", ["asap", "wham", "sam"])
def test_a_config_from_init_draws_no_warning(path, preset):
    config = path.with_name("new.yaml")
    config.write_text(new_config([path], config, preset).text)
    assert labels(load(config)) == set()


def test_discards_can_be_switched_off(path):
    config = path.with_name("hand.yaml")
    on, off = (
        load(config, [f"data.discards={use}"]).data.fleets["anglers"] for use in ("true", "false")
    )
    assert on.discards and (on.landed_fraction < 1).all()
    assert (off.discards, off.killed_fraction) == (None, None)
    assert (off.landed_fraction == 1).all()
    np.testing.assert_array_equal(off.total, on.total)


def test_the_use_of_each_weight_matrix_is_told(path):
    file = read_asap(path)
    (notice,) = [n for n in load(path.with_name("hand.yaml")).notices if "Weight matrix" in n.cause]
    served = {int(part.split()[0]): part for part in notice.cause.split("matrix ")[1:]}
    pointers = file["weight_pointers"].astype(int)
    assert "the discards of 'anglers'" in served[pointers[3]]
    assert "SSB" in served[pointers[-2]] and "1 January" in served[pointers[-1]]
    assert "'Fall'" in served[int(file["index_weight_pointer"][1])]


def test_another_version_of_asap_is_named(tmp_path):
    (tmp_path / "a.dat").write_text("# ASAP VERSION 4.0\n3\n2001\n2\n1\n1\n0.2 0.2\n")
    with pytest.raises(InputError, match="line 1: This is an ASAP 4 file, and only version 3"):
        new_config([tmp_path / "a.dat"], tmp_path / "a.yaml")
