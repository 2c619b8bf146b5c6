"""Writing and then reading gives the same data, and a conversion says what it loses."""

from dataclasses import replace

import numpy as np
import pytest
from data.builders import (
    asap_stock,
    assert_same,
    load_folder,
    lowestoft_stock,
    save,
    seeds,
    survey_names,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from otolith.data.asap.reader import load_asap
from otolith.data.asap.writer import write_asap
from otolith.data.lowestoft.writer import write_lowestoft
from otolith.data.stock import CovariateData
from otolith.data.tabular.columns import read_columns
from otolith.data.tabular.csv_text import format_csv, unescape
from otolith.data.tabular.side_files import format_covariate, read_covariate
from otolith.data.tabular.tidy import load_tidy
from otolith.data.tabular.tidy_writer import write_tidy

regions = st.sampled_from([("stock",), ("north", "south")])
few = settings(max_examples=15)


@few
@given(seeds, survey_names)
def test_lowestoft(tmp_path_factory, seed, names):
    data = lowestoft_stock(seed, names)
    written = write_lowestoft(data)
    assert written.notices == ()
    assert_same(load_folder(save(written, tmp_path_factory.mktemp("low"))), data)


@few
@given(seeds, survey_names, regions)
def test_asap(tmp_path_factory, seed, names, regions):
    data = asap_stock(seed, names, regions)
    folder = save(write_asap(data), tmp_path_factory.mktemp("asap"))
    read = load_asap({region: folder / f"{region}.dat" for region in regions})
    assert all(notice.cause.startswith("Weight matrix") for notice in read.notices)
    # Months and release proportions are stored, not the times and fractions made from them.
    assert_same(read, data, rtol=1e-10)


@few
@given(seeds, survey_names, regions, st.booleans())
def test_tidy(tmp_path_factory, seed, names, regions, from_asap):
    data = asap_stock(seed, names, regions) if from_asap else lowestoft_stock(seed, names)
    name, fleet = next(iter(data.fleets.items()))
    data.fleets[name] = replace(fleet, effort=np.linspace(1, 2, len(data.years)))
    folder = save(write_tidy(data), tmp_path_factory.mktemp("tidy"))
    assert_same(load_tidy(folder / "stock.csv"), data)


@given(st.lists(st.floats(-900, 1e300) | st.just(np.nan), max_size=8), st.booleans())
def test_covariate(tmp_path_factory, values, with_sd):
    values = np.array([*values, -1.0])
    sd = np.where(np.isnan(values), np.nan, 0.1) if with_sd else None
    covariate = CovariateData(years=2000 + np.arange(len(values)), values=values, sd=sd)
    path = tmp_path_factory.mktemp("covariate") / "c.csv"
    path.write_text(format_covariate("=sst", covariate))
    assert_same(read_covariate(path, "=sst", "=sst_sd" if with_sd else None), covariate)


@given(st.text("=+-@' ,;\"#a1\t", max_size=6))
def test_text_is_never_a_formula_and_comes_back(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("csv") / "t.csv"
    path.write_text(format_csv(["name", "year", "x"], [[f"{text}z", 2000, -1.5]] * 3))
    cell, _, number = read_columns(path).rows[0]
    assert cell[0] not in "=+-@"
    assert unescape(cell).strip() == f"{text}z".strip()
    assert number == "-1.5"


def test_asap_to_lowestoft_keeps_the_weight_of_the_catch(tmp_path):
    data = asap_stock(1)
    written = write_lowestoft(data)
    trawl = load_folder(save(written, tmp_path)).fleets["trawl"]
    tonnes = (trawl.at_age * trawl.weight).sum(axis=1)
    assert tonnes[[0, 3]] == pytest.approx(data.fleets["trawl"].total[[0, 3]])
    told = " ".join(map(str, written.notices))
    for loss in ("CVs", "released alive", "1 January", "1 year(s) without ages", "mid-year"):
        assert loss in told


def test_lowestoft_to_asap_sums_the_catch_in_weight(tmp_path):
    data = lowestoft_stock(3)
    written = write_asap(data)
    read = load_asap({"x": save(written, tmp_path) / "stock.dat"}, int(data.ages[0]))
    for name, fleet in data.fleets.items():
        tonnes = np.nansum(fleet.at_age * fleet.weight, axis=1)
        assert read.fleets[name].total[:-1] == pytest.approx(tonnes[:-1])
        assert np.isnan(read.fleets[name].total[-1])
    told = " ".join(map(str, written.notices))
    for loss in ("no CVs", "landed part", "one spawning time", "become 0"):
        assert loss in told


def test_names_do_not_steer_paths():
    data = asap_stock(0, regions=("../up", "/up", "..."))
    assert list(write_asap(data).files) == ["up.dat", "up2.dat", "3.dat"]
    assert {name.split("/")[0] for name in write_lowestoft(data).files} == {"up", "up2", "3"}
