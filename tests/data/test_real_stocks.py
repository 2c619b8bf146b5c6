"""Every real input loads, and agrees with the peers' and the other format's view of it."""

import json

import numpy as np
import pytest
from data.builders import assert_same, load_folder, save
from numpy.testing import assert_allclose

from otolith.data.asap.file import read_asap
from otolith.data.asap.reader import load_asap
from otolith.data.asap.writer import write_asap
from otolith.data.lowestoft.find import find_lowestoft
from otolith.data.lowestoft.writer import write_lowestoft
from otolith.data.sam.cfg import read_sam_cfg
from otolith.data.tabular.side_files import read_covariate, read_matrix, read_tags
from otolith.data.tabular.tables import Reference, load_tables
from otolith.data.tabular.tidy import load_tidy
from otolith.data.tabular.tidy_writer import write_tidy


def asap_files(shared):
    paths = [p for p in sorted(shared.glob("stocks/*/*.dat")) if b"-23456" in p.read_bytes()]
    assert len(paths) >= 18
    return paths


def lowestoft_folders(shared):
    folders = sorted({path.parent for path in shared.glob("stocks/*/*.cfg")})
    assert len(folders) >= 18
    return folders


def test_sam_stocks_have_the_grid_of_the_reference(shared):
    stocks = {folder.name: load_folder(folder) for folder in lowestoft_folders(shared)}
    for path in shared.glob("reference/sam/*.json"):
        reference = json.loads(path.read_text())
        data = stocks[reference["stock"]]
        cfg = read_sam_cfg(shared / "stocks" / reference["stock"] / reference["config"])
        assert list(data.years) == reference["series"]["ssb"]["years"], path.name
        assert [data.ages[0], data.ages[-1]] == cfg["minAge"].values + cfg["maxAge"].values
    assert "bfte2014-CANUM-reported.txt" in {path.name for path in stocks["bluefin"].files}
    assert sum("surplus" in notice.cause for notice in stocks["nscod-2017"].notices) == 2
    assert list(stocks["wbss"].fleets) == list(stocks["wbss-split"].fleets) == list("ACDF")


def test_an_index_file_finds_what_its_folder_does(shared):
    for index in shared.glob("stocks/*/*.low"):
        assert find_lowestoft(index).arguments == find_lowestoft(index.parent).arguments


def test_the_two_formats_of_one_stock_agree(shared):
    folder = shared / "stocks/gomcod"
    asap, lowestoft = load_asap({"x": folder / "ASAP_GOMCOD_.dat"}), load_folder(folder)
    assert_allclose(asap.fleets["fleet1"].at_age, lowestoft.fleets["catch"].at_age, rtol=1e-6)
    assert_allclose(asap.stocks["stock"].maturity, lowestoft.stocks["stock"].maturity)


def test_asap_files_survive_being_written_again(shared, tmp_path):
    for path in asap_files(shared):
        data = load_asap({"x": path})
        again = load_asap({"x": save(write_asap(data), tmp_path) / "stock.dat"})
        assert_same(again, data, path.name, rtol=1e-12)


def test_written_asap_has_the_comment_runs_that_wham_counts(shared, tmp_path):
    def runs(text):
        marks = "".join("#" if line.startswith("#") else "0" for line in text.splitlines() if line)
        return marks[: marks.rindex("0") + 1].count("#0")

    path = shared / "stocks/wham-summerflounder/ex5_summerflounder.dat"
    original, written = path.read_text(), write_asap(load_asap({"x": path})).files["stock.dat"]
    (tmp_path / "again.dat").write_text(written)
    # Each weight matrix and selectivity block has a run of its own.
    tables = [
        int(file["n_weights"] + file["n_blocks"])
        for file in map(read_asap, (path, tmp_path / "again.dat"))
    ]
    assert runs(original) - tables[0] == runs(written) - tables[1]


@pytest.mark.slow
def test_every_stock_converts_to_every_format(shared, tmp_path):
    stocks = [load_folder(folder) for folder in lowestoft_folders(shared)]
    stocks += [load_asap({"x": path}) for path in asap_files(shared)]
    for number, data in enumerate(stocks):
        folder = tmp_path / str(number)
        assert_same(load_tidy(save(write_tidy(data), folder / "tidy") / "stock.csv"), data)
        lowestoft = load_folder(save(write_lowestoft(data), folder / "lowestoft"))
        asap = load_asap({"x": save(write_asap(data), folder / "asap") / "stock.dat"})
        for other in lowestoft, asap:
            assert len(other.fleets) == len(data.fleets)
            assert list(other.surveys) == list(data.surveys)
            assert_same(other.stocks["stock"].spawning_weight, data.stocks["stock"].spawning_weight)


def test_side_files(shared):
    stocks = shared / "stocks"
    shapes = [read_matrix(path).shape for path in sorted(stocks.glob("nssherring/var*.txt"))]
    assert shapes == [(30, 11), (31, 10), (28, 1), (23, 10)]
    tags = [read_tags(path) for path in sorted(stocks.glob("mackerel/tag*.dat"))]
    assert [len(one.kind) for one in tags] == [1678, 337]
    assert (tags[1].released[1], tags[1].recaptured[1]) == (2589, 1.44)
    cold_pool = read_covariate(stocks / "wham-snemayt/CPI.csv", "CPI", "CPI_sigma")
    assert (cold_pool.years[1], cold_pool.values[1], cold_pool.sd[1]) == (1974, -0.176, 0.2465)
    assert read_covariate(stocks / "wham-snemayt/GSI.csv", "GSI").years[0] == 1954
    for path in stocks.glob("bsb/*.csv"):
        assert len(read_covariate(path, "mean", "se").years) == 64


def test_whitefish_from_its_own_tables(shared):
    folder = shared / "stocks/whitefish"
    data = load_tables(
        biology={
            "natural_mortality": 0.2,
            "maturity": Reference(folder / "maturity_at_age.csv"),
            "stock_weight": Reference(folder / "weight_at_age.csv"),
        },
        fleets={
            gear: {
                "total": Reference(folder / f"{gear}.csv", "catch_numbers"),
                "effort": Reference(folder / f"{gear}.csv", "effort", "effort_multiplier"),
                "at_age": Reference(folder / f"{gear}_proportions_at_age.csv"),
            }
            for gear in ("trap_net", "gill_net")
        },
    )
    assert np.array_equal(data.ages, range(4, 16))
    assert data.stocks["stock"].stock_weight[0, 0] == 0.829
    assert data.fleets["gill_net"].effort[0] == 2.348 * 1.008
