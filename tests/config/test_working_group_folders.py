"""`init` and `load` on folders as working groups keep them. All the data are made up."""

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from otolith.config.init.start import new_config
from otolith.config.load import load
from otolith.errors import InputError, InputWarning

LANDED = np.array([[10.0, 60, 150, 40], [20, 80, 120, 10], [30, 70, 110, 20]])
DISCARDED = np.array([[30.0, 20, 0, 0], [20, 20, 30, 0], [10, 30, 10, 0]])
CATCH = LANDED + DISCARDED
ONES = np.ones((3, 4))
WEIGHT = ONES * [1, 2, 3, 5]
BIOLOGY = {"sw": (4, WEIGHT), "nm": (5, 0.2 * ONES), "mo": (6, ONES * [0, 0.5, 0.8, 1])}


def text(table, separator=" "):
    return "".join(separator.join(f"{value:g}" for value in row) + "\n" for row in table)


def lowestoft(folder, **tables):
    for name, (code, table) in tables.items():
        (folder / f"{name}.dat").write_text(f"t\n1 {code}\n2001 2003\n1 4\n1\n{text(table)}")


def tuning(folder, years=3, **ages):
    blocks = [
        f"{name}\n2001 {2000 + years}\n1 1 0 1\n{first} {last}\n"
        + text([[1, *range(first + 1, int(str(last).strip("+")) + 2)]] * years)
        for name, (first, last) in ages.items()
    ]
    (folder / "survey.dat").write_text("t\n101\n" + "".join(blocks))


def wide(table, last="4+"):
    header = ["Year", *range(1, table.shape[1]), last]
    return [header, *([2001 + n, *row] for n, row in enumerate(table.tolist()))]


def taf(folder, **tables):
    folder.mkdir(exist_ok=True)
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("".join(",".join(map(str, r)) + "\n" for r in rows))


@pytest.fixture
def start(tmp_path):
    def started(*overrides, source=tmp_path, **options):
        new = new_config([source], tmp_path / "stock.yaml", **options)
        (tmp_path / "stock.yaml").write_text(new.text, "utf-8")
        return load(tmp_path / "stock.yaml", overrides), new.text

    return started


@pytest.fixture
def plain(tmp_path):
    lowestoft(tmp_path, cn=(2, CATCH), cw=(3, WEIGHT), **BIOLOGY)
    tuning(tmp_path, Trawl=(1, 3))
    return tmp_path


def labels(stock):
    return [notice.label for notice in stock.notices if isinstance(notice, InputWarning)]


def assert_parts(fleet):
    assert_allclose(fleet.at_age, CATCH)
    assert_allclose(fleet.landed_fraction, LANDED / CATCH)
    assert_allclose(fleet.weight * CATCH, (LANDED + DISCARDED / 2) * WEIGHT, rtol=1e-5)


@pytest.mark.parametrize("absent", [(), (25, 26), (2, 3), (22, 23)])
def test_an_index_is_read_by_type_codes(start, tmp_path, absent):
    mean = (LANDED + DISCARDED / 2) * WEIGHT / CATCH
    tables = {2: LANDED, 3: WEIGHT, 22: DISCARDED, 23: WEIGHT / 2, 25: CATCH, 26: mean, 1: ONES}
    tables |= dict(BIOLOGY.values())
    files = {f"file{code}": (code, table) for code, table in tables.items() if code not in absent}
    lowestoft(tmp_path, **files)
    (tmp_path / "index.txt").write_text("t\n1\n" + "".join(f"{n}.dat\n" for n in sorted(files)))
    assert_parts(start(source=tmp_path / "index.txt")[0].data.fleets["catch"])


def test_an_index_of_landings_alone_is_not_mixed_with_the_files_beside_it(start, tmp_path):
    lowestoft(tmp_path, ln=(2, LANDED), lw=(3, WEIGHT), cn=(25, CATCH), cw=(26, ONES), **BIOLOGY)
    (tmp_path / "index.txt").write_text("t\n1\nln.dat\nlw.dat\nsw.dat\nnm.dat\nmo.dat\n")
    stock, config = start(source=tmp_path / "index.txt")
    assert_array_equal(stock.data.fleets["catch"].at_age, LANDED)
    assert_array_equal(stock.data.fleets["catch"].weight, WEIGHT)
    assert "not used: cn.dat, cw.dat" in config


@pytest.mark.parametrize(("numbers", "weight"), [("ln", "lw"), ("canum", "weca")])
def test_landings_and_discards_in_a_folder_add_up(start, tmp_path, numbers, weight):
    landings = {numbers: (2, LANDED), weight: (3, WEIGHT)}
    lowestoft(tmp_path, dn=(22, DISCARDED), dw=(23, WEIGHT / 2), **landings, **BIOLOGY)
    assert_parts(start()[0].data.fleets["catch"])
    lowestoft(tmp_path, dn=(22, DISCARDED * [[np.nan], [1], [1]]))
    (tmp_path / "dn.dat").write_text((tmp_path / "dn.dat").read_text().replace("nan", "NA"))
    stock, _ = start()
    assert np.isnan(stock.data.fleets["catch"].at_age[0]).all()
    assert labels(stock) == ["missing_discards/catch"]


def test_landed_numbers_in_place_of_a_fraction(start, plain):
    lowestoft(plain, lf=(2, LANDED))
    assert_allclose(start()[0].data.fleets["catch"].landed_fraction, LANDED / CATCH)
    lowestoft(plain, lf=(2, 100 * LANDED / CATCH))
    with pytest.raises(InputError, match="not a percentage"):
        start()


@pytest.mark.parametrize("name", ["T", "total"])
def test_a_sum_of_fleets_is_not_one_more_fleet(start, plain, name):
    (plain / "cn.dat").unlink()
    lowestoft(plain, cn_A=(2, LANDED), cn_B=(2, DISCARDED), **{f"cn_{name}": (2, CATCH)})
    stock, config = start()
    assert list(stock.data.fleets) == ["A", "B"]
    assert f"cn_{name}.dat is the sum of" in config
    stock, _ = start(f"data.lowestoft.catch_numbers.C=cn_{name}.dat")
    assert labels(stock) == ["sum_of_fleets/C"]


def test_older_ages_fold_into_a_plus_group(start, plain):
    lowestoft(plain, lf=(1, LANDED / CATCH), lw=(3, WEIGHT))
    tuning(plain, Trawl=(1, 4), Short=(1, 3))
    stock, _ = start("data.plus_age=3", "fbar_ages=2-3")
    fleet, biology = stock.data.fleets["catch"], stock.data.stocks["stock"]
    assert_array_equal(fleet.at_age[:, 2], [190, 160, 140])
    assert_allclose((fleet.at_age * fleet.weight).sum(axis=1), (CATCH * WEIGHT).sum(axis=1))
    landings = fleet.at_age * fleet.landed_fraction * fleet.landing_weight
    assert_allclose(landings.sum(axis=1), (LANDED * WEIGHT).sum(axis=1), rtol=1e-5)
    assert biology.maturity[0, 2] == pytest.approx((150 * 0.8 + 40) / 190)
    assert (biology.natural_mortality == 0.2).all()
    assert_array_equal(stock.data.surveys["Trawl"].at_age[0], [2, 3, 4 + 5])
    assert fleet.locate("at_age", 2002, 3).line == 7
    assert ["'Short'" in notice.cause for notice in stock.notices] == [True]
    with pytest.raises(InputError, match="plus_age: The data have ages 1-4"):
        start("data.plus_age=5")


def test_a_plus_group_with_a_missing_age_is_missing(start, plain):
    lowestoft(plain, cn=(2, np.where(CATCH == 10, -1, CATCH)))
    stock, _ = start("data.plus_age=3", "fbar_ages=2-3")
    assert_array_equal(stock.data.fleets["catch"].at_age[:, 2], [190, np.nan, 140])


def test_a_cfg_with_fewer_ages_folds_the_data(start, plain):
    (plain / "model.cfg").write_text("$minAge\n1\n$maxAge\n3\n")
    stock, config = start(sam_config=plain / "model.cfg")
    assert stock.data.fleets["catch"].at_age[0, -1] == 190
    assert "folded into age 3" in config


def test_a_surveys_plus_group_is_honoured(start, plain):
    tuning(plain, Trawl=(1, "3+"), Other=(1, 3))
    stock, _ = start()
    assert [survey.plus_group for survey in stock.config.surveys.values()] == [True, None]
    assert not start("surveys.Trawl.ages=1-2")[0].config.surveys["Trawl"].plus_group
    assert labels(start("surveys.Trawl.plus_group=false")[0]) == ["unused/plus_group/Trawl"]


def test_survey_ages_beyond_the_catch_are_left_out_or_folded(start, plain):
    tuning(plain, Young=(0, 1), Old=(3, 6), Larvae=(0, 0))
    stock, config = start()
    assert {name: s.ages for name, s in stock.data.surveys.items()} == {
        "Young": (1, 1),
        "Old": (3, 4),
    }
    assert stock.data.surveys["Young"].at_age[0, 0] == 2
    assert labels(stock) == ["left_out/Old/older_ages", "left_out/Larvae"]
    assert all(f"Survey '{name}'" in config for name in ("Young", "Old", "Larvae"))
    assert start("data.plus_age=4")[0].data.surveys["Old"].at_age[0, 3] == 5 + 6 + 7


def test_surveys_are_chosen_to_match_a_cfg(start, plain):
    tuning(plain, A=(1, 3), B=(1, 2), C=(2, 3))
    (plain / "m.cfg").write_text("$keyVarObs\n0 0 0 0\n-1 1 2 -1\n3 3 3 -1\n")
    with pytest.raises(InputError, match="--survey"):
        start(sam_config=plain / "m.cfg")
    stock, _ = start(sam_config=plain / "m.cfg", surveys=["C", "A"])
    assert list(stock.data.surveys) == ["C", "A"]
    assert stock.config.surveys["C"].at_age.sd.groups == "each"
    with pytest.raises(InputError, match="no survey named 'D'"):
        start(surveys=["D"])


def test_a_survey_year_without_biology_is_left_out_in_the_config(start, plain):
    tuning(plain, years=4, Trawl=(1, 3))
    stock, config = start()
    assert stock.data.years[-1] == 2003
    assert "LEFT OUT: The surveys' years after 2003" in config


def test_a_missing_table_is_left_for_the_user_to_fill_in(start, plain):
    (plain / "nm.dat").unlink()
    with pytest.raises(InputError, match="natural_mortality"):
        start()
    assert "MISSING" in (plain / "stock.yaml").read_text()
    stock, _ = start("data.lowestoft.natural_mortality=[0.8, 0.4, 0.2, 0.2]")
    assert_array_equal(stock.data.stocks["stock"].natural_mortality[2], [0.8, 0.4, 0.2, 0.2])


TAF = {
    "latage": wide(LANDED),
    "datage": wide(DISCARDED),
    "wlandings": wide(WEIGHT),
    "wdiscards": wide(WEIGHT / 2),
    "wstock": wide(WEIGHT),
    "natmort": wide(0.2 * ONES),
    "maturity": [[1, 2, 3, "4+"], [0, 0.5, 1, 1]],
    "ygfs": wide(CATCH[:, :2], "2+"),
    "survey_eggs": [["Year", "Index"], [2001, 5], [2003, 7]],
    "surveytime": [["ygfs"], [0.5], [0.75]],
    "landings": [["Year", "Tonnes"], [2001, 5]],
    "natage": wide(ONES),
}


def assert_taf(stock, config):
    assert_parts(stock.data.fleets["catch"])
    assert_array_equal(stock.data.surveys["eggs"].total, [5, np.nan, 7])
    assert (stock.data.surveys["ygfs"].time, stock.config.surveys["ygfs"].plus_group) == (
        0.625,
        True,
    )
    assert "natage" in config.partition("format_version")[0]
    assert not stock.notices


@pytest.mark.parametrize("source", [".", "data", "data/wstock.csv"])
def test_a_taf_folder(start, tmp_path, source):
    taf(tmp_path / "data", **TAF)
    assert_taf(*start(source=tmp_path / source))


def test_a_workbook(start, tmp_path):
    book = openpyxl.Workbook()
    spelt = {"latage": "Landings at age", "wstock": "Stock weights (kg)", "natmort": "M"}
    for name, rows in TAF.items():
        sheet = book.create_sheet(spelt.get(name, name))
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "cod.xlsx")
    assert_taf(*start(source=tmp_path / "cod.xlsx"))


def test_a_table_of_no_known_name_points_to_the_config(start, tmp_path):
    taf(tmp_path, table1=wide(CATCH))
    for source in tmp_path, tmp_path / "table1.csv":
        with pytest.raises(InputError, match=r"data\.tables"):
            start(source=source)
