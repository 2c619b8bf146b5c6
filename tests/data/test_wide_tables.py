"""Tables by year and age, in every layout and with every spelling of a plus group."""

import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from otolith.data.ages import parse_age
from otolith.data.tabular import workbook
from otolith.data.tabular.tables import Listed, Reference, load_tables
from otolith.errors import InputError, Location

WIDE = "Year,1,2,3\n2001,10,2483,30\n2002,40,NA,60\n"
CATCH = [[10, 2483, 30], [40, np.nan, 60]]
BIOLOGY = {"natural_mortality": 0.2, "maturity": 1, "stock_weight": 2}
PLUS = ["3+", "3 +", "+3", "+gp", "+ Gp", "3+gp", "3plus", "age_3_plus", "3p", "plus group", "PG"]
PLUS += [">2", ">=3", "\u22653", "3 and older", "3 & over", "X3.", "X.gp", "Age 3+", "+"]


@pytest.fixture
def load(tmp_path):
    def loaded(catch=WIDE, **biology):
        given = {"catch": catch} | biology
        for name, value in given.items():
            if isinstance(value, str):
                (tmp_path / f"{name}.csv").write_text(value, "utf-8")
                given[name] = Reference(tmp_path / f"{name}.csv")
        fleets = {"net": {"at_age": given.pop("catch")}}
        return load_tables(biology=BIOLOGY | given, fleets=fleets)

    return loaded


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (WIDE.replace("NA", "-").replace("2483", "2 483"), 3),
        (WIDE.replace("NA", "").replace("2483", "2\xa0483"), 3),
        (WIDE.replace("NA", "\u2013").replace(",", ";").replace("2483", "2 483,0"), 3),
        ("Age,2001,2002\n1,10,40\n2,2483,-\n3+,30,60\nTotal,2523,100\n", 4),
        ('Catch\n"","X2001","X2002"\n"1",10,40\n"2",2483,NA\n"+gp",30,60\n', 5),
        ("age/year\t2002\t2001\n3\t60\t30\n2\t\t2 483\n1\t40\t10\n", 2),
    ],
)
def test_layouts_keep_values_and_lines(load, tmp_path, text, line):
    fleet = load(text).fleets["net"]
    assert_array_equal(fleet.at_age, CATCH)
    assert fleet.locate("at_age", 2002, 3) == Location(tmp_path / "catch.csv", line)


@pytest.mark.parametrize("label", PLUS)
def test_every_spelling_of_a_plus_group_is_honoured(load, label):
    data = load(WIDE.replace(",3\n", f",{label}\n"))
    assert_array_equal(data.fleets["net"].at_age, CATCH)
    assert data.stated.plus_groups == {"net": 3}


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.text("3+-gpx >_(", min_size=1, max_size=5).filter(str.strip))
def test_a_last_column_is_never_dropped(tmp_path_factory, label):
    path = tmp_path_factory.mktemp("plus") / "c.csv"
    path.write_text(WIDE.replace(",3\n", f",{label}\n"))
    try:
        data = load_tables(biology=BIOLOGY, fleets={"net": {"at_age": Reference(path)}})
    except InputError:
        assert parse_age(label) not in [(3, True), (3, False), (None, True)]
    else:
        assert_array_equal(data.fleets["net"].at_age, CATCH)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (WIDE.replace(",3\n", ",3-15\n"), "may be a plus group"),
        (WIDE.replace(",3\n", ",rest\n"), "may be a plus group"),
        (WIDE.replace(",2,", ",2+,"), "not the oldest"),
        ("Age,2001,2002,2003*\n1,1,2,3\n2,1,2,3\n", "not named by a year"),
        ("1,2,3\n10,20,30\n", "has no years"),
    ],
)
def test_doubtful_labels_are_refused(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load(text)


def test_a_total_is_left_out_aloud(load):
    data = load(WIDE.replace(",3\n", ",Total\n"))
    assert list(data.ages) == [1, 2]
    assert any("'Total'" in notice.cause for notice in data.notices)


@pytest.mark.parametrize("label", ["I", ""])
def test_a_spoilt_label_of_the_youngest_age_is_warned_of(load, label):
    notice = load(WIDE.replace(",1,", f",{label},")).notices[0]
    assert notice.label == "left_out/catch.csv/column"


@pytest.mark.parametrize(
    "maturity",
    [
        "1,2,3+\n0,0.5,1\n",
        "0,0.5,1\n",
        "Year,1,2,3\nall,0,0.5,1\n",
        "Year,1,2,3\n1999,0,0.5,1\n",
        "Age,1,2,3\nMaturity,0,0.5,1\n",
        "age,maturity\n1,0\n2,0.5\n3+,1\n",
        Listed([0, 0.5, 1]),
    ],
)
def test_one_value_for_each_age(load, maturity):
    assert_array_equal(load(maturity=maturity).stocks["stock"].maturity, [[0, 0.5, 1]] * 2)


def test_a_list_of_the_wrong_length_is_refused_at_its_line(load):
    with pytest.raises(InputError, match=r"a\.yaml, line 4: There are 2 values"):
        load(maturity=Listed([0, 1], Location("a.yaml", 4)))


@pytest.fixture
def book(tmp_path):
    def saved(cell="-"):
        book = openpyxl.Workbook()
        book.active["A1"] = "Notes"
        sheet = book.create_sheet("Catch")
        for row in ["Thousands"], [], ["Year", 1, 2, "3+"], [2001, 10, "2 483", 30.0]:
            sheet.append([None, *row])
        sheet.append([None, 2002, 40, cell, 60])
        book.save(tmp_path / "a.xlsx")
        return Reference(tmp_path / "a.xlsx", sheet="catch")

    return saved


def test_a_sheet_keeps_its_name_and_rows(load, book, tmp_path):
    data = load(book())
    assert_array_equal(data.fleets["net"].at_age, CATCH)
    assert str(data.fleets["net"].locate("at_age", 2002, 1)).endswith("a.xlsx [Catch], line 5")
    assert data.files == (tmp_path / "a.xlsx",)


def test_a_formula_needs_its_stored_value(load, book):
    reference = book("=C5+1")
    with pytest.raises(InputError, match=r"\[Catch\], line 5: The formula in cell D5 has no"):
        load(reference)
    with zipfile.ZipFile(reference.file) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(reference.file, "w") as new:
        for name, part in parts.items():
            head, formula, tail = part.partition(b"C5+1</f>")
            new.writestr(name, head + formula + stored(tail, formula))
    assert_allclose(load(reference).fleets["net"].at_age[1], [40, 41, 60])


def stored(tail, formula):
    return b"<v>41</v>" + tail[tail.index(b"</c>") :] if formula else b""


@pytest.mark.parametrize("limit", ["MAX_CELLS", "MAX_UNPACKED_BYTES"])
def test_a_workbook_has_limits(load, book, monkeypatch, limit):
    monkeypatch.setattr(workbook, limit, 10)
    with pytest.raises(InputError, match="the limit is 10"):
        load(book())


def test_a_wrong_sheet_or_a_damaged_workbook_is_refused(load, book):
    path = book().file
    for sheet, cause in (None, "Give a 'sheet'"), ("cach", "Did you mean 'Catch'"):
        with pytest.raises(InputError, match=cause):
            load(Reference(path, sheet=sheet))
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be read"):
        load(Reference(path))
