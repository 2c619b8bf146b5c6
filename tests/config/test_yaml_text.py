import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

from otolith.config.init.draft import Draft
from otolith.config.parsing.tree import Node, merge
from otolith.config.parsing.yaml_text import parse_yaml
from otolith.data.text import clean_name
from otolith.errors import InputError, Location

ORIGIN = Location("test.yaml", 1)
names = st.text(min_size=1, max_size=12).map(clean_name).filter(lambda name: name not in ("", "<<"))
scalars = st.none() | st.booleans() | st.integers(-999, 9999) | st.floats(-1e30, 1e30) | st.text()
values = st.recursive(
    scalars, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(names, inner, max_size=3)
)
documents = st.dictionaries(names, values, min_size=1, max_size=4)


@given(documents)
def test_what_is_written_reads_back_here_and_in_another_reader(tmp_path_factory, document):
    text = Draft(document).text(tmp_path_factory.getbasetemp())
    assert parse_yaml(text, ORIGIN).plain() == document
    assert YAML(typ="safe", pure=True).load(text) == document


@given(documents, st.data())
def test_damaged_text_is_read_or_refused_with_a_line(document, data):
    text = json.dumps(document, indent=1)
    at = data.draw(st.integers(0, len(text)))
    damage = data.draw(st.text("[]{}:,&*!|>'\"%@`#-?\\\n\t \0", max_size=4))
    try:
        tree = parse_yaml(text[:at] + damage + text[at + 1 :], ORIGIN)
    except InputError as error:
        assert error.problems[0].location.line >= 1
    else:
        assert all(node.location.line >= 1 for _, node in tree.walk())


@given(documents, documents)
def test_merging_keeps_every_value_of_the_later_layer(earlier, later):
    merged = merge(Node.of(earlier), Node.of(later))
    assert merged.entries.keys() == earlier.keys() | later.keys()
    for path, node in Node.of(later).walk():
        if not isinstance(node.value, dict):
            assert merged.get(*path).plain() == node.plain()


def test_words_that_yaml_would_turn_into_dates_or_octals_are_not():
    tree = parse_yaml("a: 2001-02-03\nb: 010\nc: 1e-3\nd: 1:30\ne: no\n007: x", ORIGIN)
    expected = {"a": "2001-02-03", "b": 10, "c": 0.001, "d": "1:30", "e": "no", "007": "x"}
    assert tree.plain() == expected


def test_aliases_and_merge_keys():
    tree = parse_yaml("a: &x {p: 1, q: 2}\nb:\n  <<: *x\n  q: 3\n", ORIGIN)
    assert tree.get("b").plain() == {"p": 1, "q": 3}


def test_tabs_indent_only_where_no_spaces_do():
    assert parse_yaml("a:\n\tb:\t1\n", ORIGIN).plain() == {"a": {"b": 1}}
    with pytest.raises(InputError, match=r"line 3.*tab"):
        parse_yaml("a:\n  b:\n\tc: 1\n", ORIGIN)


ALIASES = "a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a: 1\nb: 2\na: 3\n", 3, "given twice; the first is on line 1"),
        ("a: {1: x, '1': y}\n", 1, "given twice"),
        ("a: 1\nb: !!python/name:math.pi\n", 2, "tag"),
        ("a: &a [*a]\n", 1, "no complete anchor"),
        ("a: 1\n---\nb: 2\n", 3, "second YAML document"),
        ("a: 1\n b: 2\n", 2, "not valid YAML"),
        ("a: 1\nb: " + "[" * 5000, 2, "nesting"),
        ("".join(" " * n + "a:\n" for n in range(40)), 30, "nesting"),
        (ALIASES, 12, "aliases expanded"),
        ('a: "\\ud800"', 1, "broken character"),
        ("#" * 200_001, 1, "characters"),
    ],
    ids=range(11),
)
def test_refusals(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        parse_yaml(text, ORIGIN)
    assert caught.value.problems[0].location.line == line
