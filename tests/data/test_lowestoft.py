import numpy as np
import pytest
from data.builders import edit_line, load_folder
from numpy.testing import assert_array_equal

from otolith.data.lowestoft.files import read_table, read_tuning
from otolith.data.lowestoft.find import find_lowestoft
from otolith.errors import InputError, Location

TABLE = "Cod\n1 3\n2000 2001\n1 3\n1\n0.5 1.25 1500\n0.75 NA 2e3\n"
VALUES = [[0.5, 1.25, 1500], [0.75, np.nan, 2000]]
TUNING = "Cod\n102\nQ1\n2001 2002\n1 1 0 0.5\n1 2\n2 10 -1\n4 20 0\n"
TUNING += "Eggs\n2000 2000\n1 1 0 0\n-1 -1\n1 7\n"


def table(rows, first=2000, code=1):
    count = len(rows) if code == 1 else 3
    return f"t\n1 2\n{first} {first + count - 1}\n1 2\n{code}\n" + "\n".join(rows) + "\n"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "cn.dat").write_text(table(["10 20", "-1 0"]))
    (tmp_path / "cw.dat").write_text(table(["1 2", "3 4"]))
    for name in ("sw", "mo", "nm"):
        (tmp_path / f"{name}.dat").write_text(table(["0.2 0.4"], code=2))
    (tmp_path / "survey.dat").write_text(TUNING)
    return tmp_path


@pytest.mark.parametrize(
    "raw",
    [
        *(TABLE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        TABLE.replace("Cod", "Þorskur").encode("cp1252"),
        *(
            text.encode()
            for text in (
                TABLE.replace("\n", "\r"),
                TABLE.replace("\n", "\r\n\r\n") + "\x1a",
                TABLE.replace(" ", "\t\t"),
                TABLE.replace(" ", "\xa0"),
                TABLE.replace(" ", ",").replace("\n", ",,\n") + ",,,\n",
                TABLE.replace(" ", ", "),
                TABLE.replace(" NA ", "  ").replace(" ", ";").replace(".", ","),
                TABLE.replace(".", ","),
                TABLE.replace("0.5 1.25 1500", "0.5,1.25,1500"),
                '"' + TABLE.replace(" ", '","').replace("\n", '"\n"'),
                '"' + TABLE.replace(".", ",").replace(" ", '","').replace("\n", '"\n"'),
                TABLE.replace("\n", "  revised in 2005, again\n"),
                TABLE.replace("\n", " # 1,000 t\n#' system('x')\n"),
                "2016 05 assessment\nExported 2024-01-01\n\n" + TABLE,
                TABLE.removeprefix("Cod"),
                TABLE.replace("0.5 ", "2000 0.5 ").replace("0.75", "2001 0.75"),
            )
        ),
    ],
    ids=lambda raw: "",
)
def test_a_table_as_people_save_it(tmp_path, raw):
    (tmp_path / "CW.DAT").write_bytes(raw)
    read = read_table(tmp_path / "cw.dat")
    assert (read.grid.years, read.grid.ages) == ((2000, 2001), (1, 3))
    assert_array_equal(read.values, VALUES)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("1500", "1,500", 6, "ambiguous"),
        ("1500", "1,500.5", 6, "thousands"),
        ("1500", "1 500", 6, "4 values where 3"),
        (" 1500", "", 6, "2 values where 3"),
        ("1.25", "1.2S", 6, "'1.2S' is not a number"),
        ("0.5", "O.5", 6, "does not start with a number"),
        ("2e3", "Inf", 7, "not a finite"),
        ("2e3", "2e3\n1 2 3", 8, "need 2 rows"),
        ("2000 2001", "2001 2000", 3, "run from"),
        ("\n1\n", "\n4\n", 5, "code 4"),
    ],
)
def test_a_bad_table(tmp_path, old, new, line, cause):
    (tmp_path / "t").write_text(TABLE.replace(old, new))
    with pytest.raises(InputError, match=cause) as raised:
        read_table(tmp_path / "t")
    assert raised.value.problems[0].location == Location(tmp_path / "t", line)


@pytest.mark.parametrize(
    ("code", "rows", "expected"),
    [(2, ["1 2"], [[1, 2]] * 3), (3, ["7"], [[7, 7]] * 3), (5, "123", [[1, 1], [2, 2], [3, 3]])],
)
def test_data_type_codes(tmp_path, code, rows, expected):
    (tmp_path / "t").write_text(table(rows, code=code))
    assert_array_equal(read_table(tmp_path / "t").values, expected)


@pytest.mark.parametrize("name", ["Q1", "#Q1", "1983 Q1", "Q1\n# old", "# old\nQ1"])
def test_tuning_names_and_effort(tmp_path, name):
    (tmp_path / "s").write_text(TUNING.replace("Q1", name).replace("Eggs", name))
    blocks, _ = read_tuning(tmp_path / "s")
    assert [block.name[-2:] for block in blocks] == ["Q1", "Q1"]
    assert_array_equal(blocks[0].values, [[5, np.nan], [5, 0]])


def test_a_survey_past_the_catch_adds_a_year(folder):
    data = load_folder(folder, natural_mortality=0.3)
    catch, q1, eggs = data.fleets["catch"], *data.surveys.values()
    assert list(data.years) == [2000, 2001, 2002]
    assert_array_equal(catch.at_age, [[10, 20], [np.nan, 0], [np.nan, np.nan]])
    assert np.isnan(catch.weight[2]).all()
    assert (q1.time, q1.total, eggs.at_age) == (0.25, None, None)
    assert_array_equal(eggs.total, [7, np.nan, np.nan])
    assert (data.stocks["stock"].natural_mortality == 0.3).all()


def test_early_survey_years_and_repeated_names_are_told(folder):
    (folder / "survey.dat").write_text(
        TUNING.replace("2001 2002", "1999 2000").replace("Eggs", "Q1")
    )
    data = load_folder(folder)
    assert {name: s.years for name, s in data.surveys.items()} == dict.fromkeys(
        ["Q1", "Q1 2"], (2000, 2000)
    )
    told = " ".join(map(str, data.notices))
    assert "starts in 1999" in told and "'Q1 2'" in told


def test_the_problems_of_all_files_come_together(folder):
    edit_line(folder / "cn.dat", 6, lambda _: "10 -20")
    edit_line(folder / "cw.dat", 7, lambda _: "-1 4")
    edit_line(folder / "sw.dat", 3, lambda _: "2000 2001")
    edit_line(folder / "mo.dat", 4, lambda _: "2 3")
    with pytest.raises(InputError) as raised:
        load_folder(folder)
    places = {(p.location.file.name, p.location.line) for p in raised.value.problems}
    assert places == {("cn.dat", 6), ("cw.dat", 7), ("sw.dat", 3), ("mo.dat", 4)}


def test_a_missing_file_is_reported_where_it_is_cited(folder):
    path, where = folder / "gone.dat", Location("stock.yaml", 7)
    with pytest.raises(InputError, match=r"stock.yaml, line 7: .*gone.dat does not exist"):
        load_folder(folder, maturity=path, cited_at={path: where})


@pytest.fixture
def two_fleets(folder):
    (folder / "cn.dat").write_text(table(["100 200", "4 4", "10 4"]))
    (folder / "cw.dat").write_text(table(["1 2"], code=2))
    (folder / "cn_A.dat").write_text(table(["1 0", "5 0"], first=2001))
    (folder / "cn_B.dat").write_text(table(["3 4", "5 4"], first=2001))
    (folder / "cw_A.dat").write_text(table(["7 8", "7 8"], first=2001))
    return folder


def test_early_catch_split_by_mean_shares(two_fleets):
    a, b = load_folder(two_fleets, early_catch="split").fleets.values()
    assert_array_equal([a.at_age[0], b.at_age[0]], [[37.5, 0], [62.5, 200]])
    assert a.years == (2000, 2002)


def test_early_catch_kept_as_a_sum(two_fleets):
    data = load_folder(two_fleets, early_catch="sum")
    assert data.fleet_sums["total"].years == (2000, 2000)
    assert_array_equal(data.fleet_sums["total"].at_age[:2], [[100, 200], [np.nan, np.nan]])
    assert_array_equal(data.fleets["A"].weight, [[1, 2], [7, 8], [7, 8]])


def test_versions_of_a_catch_are_not_fleets(folder):
    for label in ("old", "new"):
        (folder / f"cn_{label}.dat").write_text((folder / "cn.dat").read_text())
    assert find_lowestoft(folder).arguments["catch_numbers"] == {"catch": folder / "cn.dat"}
    (folder / "cn.dat").unlink()
    with pytest.raises(InputError, match="may be fleets, or versions"):
        find_lowestoft(folder)


def test_an_index_finds_files_by_position(folder):
    names = ["cn", "cw", "sw", "nm", "mo"]
    for number, name in enumerate(names):
        (folder / f"{name}.dat").rename(folder / f"f{number}.dat")
    entries = [f"C:\\COD\\F{number}.DAT" for number in range(5)]
    (folder / "cod.idx").write_text("\n".join(["Cod", "1", *entries, "****"]))
    for start in folder, folder / "cod.idx":
        found = find_lowestoft(start).arguments
        assert found["natural_mortality"].name.lower() == "f3.dat"
        assert found["surveys"] == [folder / "survey.dat"]


def test_two_lines_that_could_name_a_survey_are_told(tmp_path):
    (tmp_path / "s").write_text(TUNING.replace("Q1", "Q1\nrevised"))
    blocks, (notice,) = read_tuning(tmp_path / "s")
    assert (blocks[0].name, notice.location.line) == ("revised", 4)
    assert "not 'Q1'" in notice.cause


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("1\t\t3\n4\t5\t6", [1, np.nan, 3]),
        ("\t2\t3\n4\t5\t6", [np.nan, 2, 3]),
        ("\t1\t2\t\t\n\t4\t5\t6\t", [1, 2, np.nan]),
        ("1;2;\n4;5;6", [1, 2, np.nan]),
        ("1 - 3 - revised\n4 5 6", [1, np.nan, 3]),
        ("1\t2 483\t3\n4\t5 100\t6", [1, 2483, 3]),
        ("1 2 3\n1 2 3\n1 2 3", [1, 2, 3]),
        ("1 2 3\n4 5 6\n\n2019 figures corrected", [1, 2, 3]),
    ],
)
def test_empty_cells_dashes_and_remarks(tmp_path, rows, expected):
    (tmp_path / "t").write_text(f"t\n1 2\n2000 2001\n1 3\n1\n{rows}\n")
    assert_array_equal(read_table(tmp_path / "t").values[0], expected)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("1\t3\t\n4\t5\t6\t", "2 values where 3"),
        ("1 2 3\n2019 figures corrected\n4 5 6", "line 7: .*'2019 figures corrected'"),
    ],
)
def test_a_lost_cell_or_a_remark_among_the_rows_is_refused(tmp_path, rows, cause):
    (tmp_path / "t").write_text(f"t\n1 2\n2000 2001\n1 3\n1\n{rows}\n")
    with pytest.raises(InputError, match=cause):
        read_table(tmp_path / "t")


@pytest.mark.parametrize("last", ["3+", "3 +", "+3", "3+gp", "3 plus", ">2", "3+ (plus group)"])
def test_a_plus_group_in_the_header(tmp_path, last):
    (tmp_path / "t").write_text(TABLE.replace("1 3\n1\n", f"1 {last}\n1\n"))
    read = read_table(tmp_path / "t")
    assert (read.grid.ages, read.plus_group) == ((1, 3), True)


def test_weights_in_a_comment_are_warned_of(tmp_path):
    (tmp_path / "t").write_text(TABLE + "#' @weight\n#' matrix(1, 2, 3)\n")
    (notice,) = read_table(tmp_path / "t").notices
    assert (notice.label, notice.location.line) == ("left_out/t/weight", 8)


def test_years_in_place_of_effort_are_warned_of(tmp_path):
    (tmp_path / "s").write_text(TUNING.replace("2 10", "2001 10").replace("4 20", "2002 20"))
    assert [notice.label for notice in read_tuning(tmp_path / "s")[1]] == ["years_as_effort/Q1"]
