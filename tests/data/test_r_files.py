"""R's saved files are read as data, within limits, and nothing in them is run."""

import bz2
import contextlib
import gzip
import lzma
from pathlib import Path

import numpy as np
import pytest
from data.r_writer import HEADER, NULL, characters, integers, item, pairlist, plain, rdata, rds
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from otolith.data import limits
from otolith.data.r.file import parse_r_file, read_r_file
from otolith.errors import InputError, Location

FILES = Path(__file__).parent / "r_files"
NATIVE = (FILES / "native.rds").read_bytes()


def parse(content):
    return parse_r_file(content, Location("saved.rds"))


@pytest.mark.parametrize("name", ["version2.RData", "version3.rda", "version3.rds", "native.rds"])
def test_what_r_wrote(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    objects = read_r_file(FILES / name)
    things = objects.items[0]
    if not name.endswith(".rds"):
        assert objects["things"] is things
        assert objects["other"].strings == ("second",)
    for code in ("closure", "formula", "builtin", "namespace", "pointer", "raw", "complex"):
        assert things[code].kind == "other"
    assert things["frame"]["forced"].numbers == [5]
    assert things["frame"]["never"].kind == "other"
    assert things["hashed"]["itself"]["itself"]["number"].numbers == [7]
    assert things["boat"].is_a("Boat")
    np.testing.assert_equal(things["boat"].attribute("catches").numbers, [1.5, np.nan])
    assert things["sequence"].numbers.tolist() == [1991, 1992, 1993, 1994, 1995]
    assert things["deferred"].strings == ("8", "9", "10")
    assert things["wrapped"].numbers.tolist() == [1, 2, 3]
    np.testing.assert_equal(things["table"].array, [[1, 3, 5], [2, 4, np.nan]])
    assert things["table"].labels(0) == ("2001", "2002")
    assert things["factor"].words == ("AR", "", "ID")
    np.testing.assert_equal(things["flags"].numbers, [1, np.nan, 0])
    assert things["words"].strings == ("Ægir", "Blå", "")
    assert things["last"].numbers == [42]
    assert not things["absent"]["too"]
    assert list(tmp_path.iterdir()) == []


values = st.recursive(
    st.none()
    | arrays(float, array_shapes(max_side=3))
    | st.lists(st.text(max_size=5), max_size=3).map(tuple),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=8,
)


@given(values, st.sampled_from([bytes, gzip.compress, bz2.compress, lzma.compress]))
def test_values_come_back(value, compress):
    np.testing.assert_equal(plain(parse(compress(rdata(x=value)))["x"]), value)


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, len(NATIVE) - 1), st.integers(0, 255)), max_size=4))
def test_changed_bytes_give_a_value_or_a_message(changes):
    content = bytearray(NATIVE)
    for position, byte in changes:
        content[position] = byte
    with contextlib.suppress(InputError):
        assert len(parse(bytes(content)).items) == 1


@given(st.sampled_from(sorted(FILES.glob("version*"))), st.floats(0, 0.99))
def test_a_file_that_is_cut_short_is_refused(path, share):
    content = path.read_bytes()
    for whole in content, NATIVE:
        with pytest.raises(InputError):
            parse(whole[: int(share * len(whole))])


def sequence(length):
    info = integers(2, 1) + characters("compact_intseq") + NULL
    return integers(238) + info + item(np.array([length, 1, 1])) + NULL


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a file that R"),
        (b"year,catch\n", "not a file that R"),
        (b"RDA3\nA\n3\n", "ascii = TRUE"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"X\n" + integers(4, 0, 0), "format version 4"),
        (HEADER + integers(99), "unknown type 99"),
        (HEADER + integers(255 | 7 << 8), "cites an object"),
        (HEADER + integers(14, 2**31 - 1), "claims a length"),
        (HEADER + integers(19, -1, 2**20, 0), "claims a length"),
        (HEADER + integers(19, 1) * 5000 + NULL, "nested more than"),
        (HEADER + integers(21, 0, 254, 1) + integers(6, 254) * 5000, "nested more than"),
        (HEADER + sequence(2**40), "unpacks to more than"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_named(content, words):
    with pytest.raises(InputError, match=words) as raised:
        parse(content)
    assert str(raised.value).startswith("saved.rds: ")


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_unpacking_stops_at_the_limit(compress, monkeypatch):
    content = compress(rds(np.zeros(2000)))
    assert len(parse(content).items[0].numbers) == 2000
    monkeypatch.setattr(limits, "MAX_R_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more than 10,000 bytes"):
        parse(content)


def test_the_number_of_objects_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_R_ITEMS", 100)
    with pytest.raises(InputError, match="more than 100 objects"):
        parse(rds([None] * 101))


def test_a_long_chain_is_not_deep():
    chain = pairlist((f"x{number}", None) for number in range(2000))
    assert len(parse(HEADER + chain).items[0].items) == 2000


def test_a_file_that_is_absent(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_r_file(tmp_path / "model.RData")
