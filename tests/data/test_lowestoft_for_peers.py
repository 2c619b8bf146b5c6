"""Lowestoft files are written as SAM's `setup.sam.data` and FLCore's `readFLStock` take them."""

from dataclasses import replace

import numpy as np
import pytest
from data.builders import lowestoft_stock

from otolith.data.lowestoft.writer import write_lowestoft


@pytest.fixture(scope="module")
def written():
    """One fleet, which lands all it catches and has weights for a year after its catch."""
    data = lowestoft_stock(0)
    name, fleet = next(iter(data.fleets.items()))
    ones = np.ones(fleet.weight.shape)
    plain = replace(fleet, weight=ones, landed_fraction=ones, landing_weight=ones)
    return write_lowestoft(replace(data, fleets={name: plain}))


def test_the_tables_of_the_catch_have_its_years(written):
    years = {name: text.splitlines()[2] for name, text in written.files.items()}
    assert {years[f"{stem}.dat"] for stem in ("cw", "lf", "lw", "dw")} == {years["cn.dat"]}
    assert years["cn.dat"] != years["sw.dat"]
    assert "years without catch" in str(*written.notices)


def test_the_index_lists_a_file_with_the_code_of_each_slot(written):
    listed = written.files["index.low"].splitlines()[2:]
    codes = {name[:-4]: int(written.files[name].splitlines()[1].split()[1]) for name in listed}
    catch = {"cn": 25, "cw": 26, "lanum": 2, "lw": 3, "disnum": 22, "dw": 23}
    assert codes == catch | {"sw": 4, "nm": 5, "mo": 6, "pf": 7, "pm": 8}
