"""A damaged file gives a located error or sound data, and never a traceback."""

import numpy as np
import pytest
from data.builders import asap_stock, damaged, load_folder, lowestoft_stock, save
from hypothesis import given
from hypothesis import strategies as st

from otolith.data import limits
from otolith.data.asap.reader import load_asap
from otolith.data.asap.writer import write_asap
from otolith.data.lowestoft.files import read_table, read_tuning
from otolith.data.lowestoft.writer import write_lowestoft
from otolith.data.sam.cfg import read_sam_cfg
from otolith.data.stock import StockData
from otolith.data.tabular.side_files import read_covariate, read_matrix, read_tags
from otolith.data.tabular.tables import Reference, load_tables
from otolith.data.tabular.tidy import load_tidy
from otolith.data.tabular.tidy_writer import write_tidy
from otolith.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LOWESTOFT = write_lowestoft(lowestoft_stock(2))
ASAP = write_asap(asap_stock(2)).files["stock.dat"]
TIDY = write_tidy(asap_stock(2)).files["stock.csv"]


def read_wide(path):
    wide = Reference(path)
    biology = {"natural_mortality": 0.2, "maturity": wide, "stock_weight": wide}
    return load_tables(biology=biology, fleets={"net": {"at_age": wide}})


READERS = {
    "table": (read_table, LOWESTOFT.files["sw.dat"]),
    "tuning": (read_tuning, LOWESTOFT.files["survey.dat"]),
    "asap": (lambda path: load_asap({"x": path}), ASAP),
    "tidy": (load_tidy, TIDY),
    "wide": (read_wide, "year,1,2\n2000,0.1,0.5\n2001,0.2,0.6\n2002,0.3,0.7\n"),
    "covariate": (lambda p: read_covariate(p, "t", "sd"), "year,t,sd\n2000,1.5,.1\n2001,-2,.2\n"),
    "tags": (read_tags, "ReleaseY RecaptureY Yearclass Nscan R r Type\n1990 1991 1988 9 5 1 1\n"),
    "matrix": (read_matrix, '"V1" "V2"\n"1" 0.1 0.2\n"2" 0.3 0.4\n'),
    "cfg": (read_sam_cfg, '$minAge\n 1\n$obsCorStruct\n "ID" "AR"\n'),
}


def check_outcome(read, path):
    try:
        data = read(path)
    except InputError as error:
        for problem in error.problems:
            assert problem.cause and problem.remedy and problem.location, problem
        assert error.problems[0].location.line, error
        return
    for stock in data.stocks.values() if isinstance(data, StockData) else ():
        for table in stock.natural_mortality, stock.maturity, stock.stock_weight:
            assert np.isfinite(table).all() and (table >= 0).all()


@pytest.mark.parametrize("reader", READERS)
@given(data=st.data())
def test_damaged_text(tmp_path_factory, reader, data):
    read, text = READERS[reader]
    path = tmp_path_factory.getbasetemp() / f"{reader}.txt"
    path.write_text(data.draw(damaged(text)), encoding="utf-8")
    check_outcome(read, path)


@given(st.sampled_from(sorted(LOWESTOFT.files)), st.data())
def test_damaged_folder(tmp_path_factory, name, data):
    folder = save(LOWESTOFT, tmp_path_factory.getbasetemp() / "folder")
    (folder / name).write_text(data.draw(damaged(LOWESTOFT.files[name])), encoding="utf-8")
    check_outcome(load_folder, folder)


@given(st.binary(max_size=60), st.sampled_from(sorted(READERS)))
def test_arbitrary_bytes(tmp_path_factory, raw, reader):
    path = tmp_path_factory.getbasetemp() / "bytes"
    path.write_bytes(raw)
    if reader not in ("matrix", "cfg"):  # a lone number or $word is a whole file of these
        with pytest.raises(InputError):
            READERS[reader][0](path)


def _asap_with(title, value):
    lines = ASAP.split("\n")
    lines[lines.index(title) + 1] = str(value)
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("reader", "text"),
    [
        ("table", "t\n1 2\n1 999999999999\n1 5\n3\n0.2\n"),
        ("table", f"t\n1 2\n2000 2001\n0 {limits.MAX_AGES}\n3\n0.2\n"),
        ("table", "\n" * (limits.MAX_LINES + 1)),
        ("table", "1 " * limits.MAX_LINE_LENGTH),
        ("tuning", "t\n101\n" + "s\n2000 2000\n1 1 0 0\n1 1\n1 1\n" * (limits.MAX_SURVEYS + 1)),
        ("asap", _asap_with("# Number of years", 10**9)),
        ("asap", _asap_with("# Number of ages", limits.MAX_AGES + 1)),
        ("asap", _asap_with("# Number of fleets", limits.MAX_FLEETS + 1)),
        ("tidy", TIDY + "catch_numbers,trawl,9000,1,1\n"),
        ("tidy", TIDY + "catch_numbers,trawl,1990,900,1\n"),
        ("tidy", TIDY + "".join(f"catch_numbers,{n},1990,1,1\n" for n in range(limits.MAX_FLEETS))),
        ("covariate", "year,t,sd\n1,1,1\n2000,1,1\n"),
    ],
    ids=lambda value: value if value in READERS else "",
)
def test_input_past_a_limit(tmp_path, reader, text):
    (tmp_path / "big").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match="the limit is"):
        READERS[reader][0](tmp_path / "big")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="bytes in the file"):
        read_table(tmp_path / "huge")
