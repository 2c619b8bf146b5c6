import numpy as np
import pytest
from data.builders import asap_stock, assert_same, edit_line, save

from otolith.data.asap.file import read_asap
from otolith.data.asap.reader import load_asap
from otolith.data.asap.writer import write_asap
from otolith.errors import InputError


@pytest.fixture
def path(tmp_path):
    return save(write_asap(asap_stock(5)), tmp_path) / "stock.dat"


def put(path, field, text, *index):
    edit_line(path, read_asap(path).location(field, *index).line, lambda _: text)


def told(data):
    return " ".join(map(str, data.notices))


def test_layout_of_lines_carries_no_meaning(path):
    clean = load_asap({"x": path})
    head, mark, names = path.read_text().partition("-23456")
    numbers = " ".join(line for line in head.split("\n") if not line.startswith("#"))
    path.write_text(f"2016 run of cod\n{numbers.replace('.', ',')} {mark}{names.replace('#$', '')}")
    assert_same(load_asap({"x": path}), clean)


def test_names_are_numbered_as_in_the_file(path):
    put(path, "use_index", "0 1")
    path.write_text(path.read_text().partition("# Fleet Names")[0])
    data = load_asap({"north": path, "south": path}, first_age=0)
    assert list(data.surveys) == ["north index2", "south index2"]
    assert data.surveys["north index2"].ages[0] == 1
    assert "switched off and left out: index1" in told(data)


def test_months_and_fecundity(path):
    put(path, "index_month", "0 4")
    put(path, "fecundity_option", "1")
    data = load_asap({"x": path})
    assert np.isnan(data.surveys["Spring"].time) and "month 0" in told(data)
    assert data.surveys["Fall"].time == 0.25
    assert (data.stocks["stock"].spawning_weight == 1).all()


def test_released_fish_die_in_part(path):
    put(path, "release_mortality", "0 0.5")
    put(path, "released", " ".join(["0.4"] * int(read_asap(path)["n_ages"])), 1, 0)
    anglers = load_asap({"x": path}).fleets["anglers"]
    assert anglers.killed_fraction[0] == pytest.approx(0.8)
    assert anglers.landed_fraction[0] == pytest.approx(0.75)


def test_discards_without_dead_releases_are_told(path):
    put(path, "release_mortality", "0 0")
    data = load_asap({"x": path})
    assert data.fleets["anglers"].discards is None
    assert "Fleet 'anglers' has discards in" in told(data)


@pytest.mark.parametrize("field", ["maturity", "catch", "index_data", "index_month", "guess_q"])
@pytest.mark.parametrize("change", [lambda t: t.rpartition(" ")[0], lambda t: t + " 1"])
def test_a_lost_or_surplus_value_is_found_at_its_line(path, field, change):
    where = read_asap(path).location(field)
    edit_line(path, where.line, change)
    with pytest.raises(InputError) as raised:
        read_asap(path)
    assert raised.value.problems[0].location == where


def test_a_negative_catch_is_refused(path):
    where = read_asap(path).location("catch")
    edit_line(path, where.line, lambda text: "-" + text)
    with pytest.raises(InputError, match=f"line {where.line}: .* negative"):
        load_asap({"x": path})


def test_regions_must_share_their_years(path):
    other = path.with_name("other.dat")
    other.write_text(path.read_text())
    final = read_asap(path).fields["final_projection_year"]
    edit_line(other, int(final.lines), lambda text: str(int(text) - 1))
    edit_line(other, read_asap(path).location("first_year").line, lambda _: "1989")
    with pytest.raises(InputError, match="same years and ages"):
        load_asap({"north": path, "south": other})
