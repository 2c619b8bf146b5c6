import numpy as np
import pytest
from numpy.testing import assert_array_equal

from otolith.data.sam.cfg import read_sam_cfg
from otolith.data.tabular.side_files import read_covariate, read_matrix
from otolith.data.tabular.tables import Reference, load_tables
from otolith.data.tabular.tidy import is_tidy, load_tidy
from otolith.errors import InputError

SERIES = "year,sea temp,sd\n2002,-1.5,0.2\n2000,3,0.1\n"
TIDY = """quantity,name,year,age,value
natural_mortality,,,,0.2
maturity,,,1,0.5
maturity,,,2+,1
stock_weight,,,,2
catch_numbers,net,2000,,100
catch_numbers,net,2001,,-999
effort,net,2000,,5
effort,net,2001,,6
"""


@pytest.fixture
def write(tmp_path):
    def write(text, name="t.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    "text",
    [
        SERIES.replace(",", ";").replace(".", ","),
        SERIES.replace(",", "\t"),
        SERIES.replace("sea temp", '"sea temp"').replace(",", "   "),
        SERIES.replace("-1.5", '"\u22121,5"'),
        "sep=,\nSea temperature, by year\n\n" + SERIES + ",,\nSource: buoys\n",
        SERIES.replace("year,sea temp", "YEAR , Sea_Temp").replace("0.2", "0.2 # doubtful"),
        SERIES.replace("0.2", "0.2,revised") + "2001,-999,\n",
    ],
)
def test_a_covariate_as_people_save_it(write, text):
    covariate = read_covariate(write(text), "sea temp", "sd")
    assert_array_equal(covariate.years, [2000, 2001, 2002])
    assert_array_equal([covariate.values, covariate.sd], [[3, np.nan, -1.5], [0.1, np.nan, 0.2]])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-1.5", "-1,5", "line 2: This row has 4 cell"),
        ("-1.5", '"1,500"', "line 2: .* ambiguous"),
        ("-1.5", '"-1.5', "line 2: A quote"),
        ("-1.5", "#DIV/0!", "line 2: .* not a number"),
        (",0.2", "", "line 2: This row has 2 cell"),
        ("0.1", "0", "line 3: The standard deviation"),
        ("2000", "2002", "line 3: The year 2002 is repeated"),
        ("sea temp", "sea tmp", "line 1: .* Did you mean 'sea tmp'"),
    ],
)
def test_a_bad_covariate(write, old, new, message):
    with pytest.raises(InputError, match=message):
        read_covariate(write(SERIES.replace(old, new)), "sea temp", "sd")


def test_tidy_catch_and_effort_without_a_survey(write):
    data = load_tidy(write(TIDY))
    assert_array_equal(data.stocks["stock"].maturity, [[0.5, 1], [0.5, 1]])
    net = data.fleets["net"]
    assert_array_equal([net.total, net.effort], [[100, np.nan], [5, 6]])
    assert is_tidy(write(TIDY)) and not is_tidy(write(SERIES))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("efort,net,2000,,1", "Did you mean 'effort'"),
        ("cv,nett,,,1", "Did you mean 'net'"),
        ("maturity,,2000,1,0.4", "Line 3 already gives"),
        ("catch_biomass,net,2002,,1", "both numbers and biomass"),
        ("index_numbers,net,2000,,1", "both catch and index"),
        ("catch_numbers,net,2002,,-5", "negative"),
        ("time,net,,,0.5", "cannot have a time"),
        ("weight,net,2000,,1", "2 gap"),
        ("discard_numbers,net,2000,,1", "landed_fraction"),
    ],
)
def test_a_bad_tidy_row(write, row, message):
    with pytest.raises(InputError, match=f"line 10: .*{message}"):
        load_tidy(write(TIDY + row))


def test_tables_by_reference(write):
    wide = write("Year,Age 1,Age 2+,note\n2001,0.3,0.7,x\n2000,0.1,0.9,y\n", "wide.csv")
    gear = write("year,catch,lifts,height,n1,n2\n2000,10,2,1.5,4,6\n2001,20,-1,2,5,15\n")
    biology = {"natural_mortality": 0.2, "maturity": Reference(wide), "stock_weight": 1.0}
    net = {
        "total": Reference(gear, "catch"),
        "effort": Reference(gear, "lifts", times="height"),
        "at_age": Reference(gear, columns=("n1", "n2")),
    }
    data = load_tables(biology=biology, fleets={"net": net})
    assert_array_equal(data.stocks["stock"].maturity, [[0.1, 0.9], [0.3, 0.7]])
    assert_array_equal(data.fleets["net"].effort, [3, np.nan])
    assert_array_equal(data.fleets["net"].at_age, [[4, 6], [5, 15]])
    assert "not an age is left out: 'note'" in str(data.notices[0])


@pytest.mark.parametrize("text", ['"V1" "V2"\n"1" 0.5 2\n"2" NA 4\n', "0,5;2\nNA;4\n"])
def test_matrix(write, text):
    assert_array_equal(read_matrix(write(text)), [[0.5, 2], [np.nan, 4]])


def test_sam_configuration(write):
    entries = read_sam_cfg(write('# c\n$key\n# c\n0\t1\n-1 -1 # c\n$none\n$words "ID" 0,5\n'))
    assert (entries["key"].rows, entries["key"].lines) == ([[0, 1], [-1, -1]], [4, 5])
    assert (entries["none"].values, entries["words"].values) == ([], ["ID", 0.5])


def test_a_name_in_another_letter_case_is_the_same_fleet(write):
    data = load_tidy(write(TIDY.replace("net,2001", "NET,2001", 1).replace(",,,", ",cod,,")))
    assert (list(data.fleets), list(data.stocks)) == (["net"], ["stock"])
    assert "line 7: 'NET' is read as 'net'" in str(data.notices[0])


def test_an_age_that_is_only_discarded_needs_its_discard_weight(write):
    rows = ["catch_numbers,net,2000,1,0", "catch_numbers,net,2000,2,9", "discard_weight,net,,2,1"]
    rows += ["discard_numbers,net,2000,1,5", "landed_fraction,net,,1,0", "landed_fraction,net,,2,1"]
    text = "\n".join([*TIDY.splitlines()[:5], *rows])
    with pytest.raises(InputError, match=r"gap.* discard_weight of 'net'.* 2000 at age 1"):
        load_tidy(write(text))
    fleet = load_tidy(write(text + "\ndiscard_weight,net,,1,0.5")).fleets["net"]
    assert fleet.discards.weight.tolist() == [[0.5, 1]]
