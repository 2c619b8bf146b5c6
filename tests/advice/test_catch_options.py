"""The ICES tables, the files, and what is said of bad settings."""

import csv
import json
from dataclasses import replace

import pytest
from cli.running import cli

import otolith
from otolith.advice.files import projection_files
from otolith.advice.rounding import ices_round
from otolith.advice.tables import projection_tables
from otolith.assessment.saved import current
from otolith.cli.advice_tables import show_tables
from otolith.cli.terminal import Terminal

CONFIG = "tests/advice/catch_options.yaml"
ONE_SCENARIO = {"scenarios": {"one": {"fbar": 0}}, "years": 1}


@pytest.fixture(scope="module")
def table(root, sample):
    return otolith.project(replace(sample.fit, stock=otolith.load(root / CONFIG)))


def test_rows_are_what_they_say(table):
    rows = {row["basis"]: row for row in table["ices"]["options"]}
    assert len(rows) == 40
    assert all(row["met"] for row in rows.values())
    for basis, key, value in [
        ("MSY approach: FMSY", "fbar", 0.22),
        ("F = FMSY lower", "fbar", 0.15),
        ("F = FMSY upper", "fbar", 0.28),
        ("F = Fpa", "fbar", 0.3),
        ("F = Flim", "fbar", 0.42),
        ("F = 0", "catch", 0),
        ("F = 0", "tac_change", -100),
        ("F = F (2025)", "fbar", table["ices"]["intermediate"][0]["value"]),
        ("SSB (2027) = Blim", "ssb", 180000),
        ("SSB (2027) = Blim", "risk", 0.5),
        ("SSB (2027) = Bpa", "ssb", 250000),
        ("SSB (2027) = MSY Btrigger", "ssb", 260000),
        ("TAC (2025) +10%", "catch", 66000),
        ("TAC (2025) +10%", "advice_change", 20),
    ]:
        assert rows[basis][key] == pytest.approx(value), (basis, key)
    assert rows["TAC (2025) +20%"]["display"]["tac_change"] == "20"
    assert rows["TAC (2025)"]["display"]["tac_change"] == "0"
    for row in rows.values():
        assert row["landings"] + row["discards"] == pytest.approx(row["catch"])
        assert row["fbar_landings"] + row["fbar_discards"] == pytest.approx(row["fbar"])


def advice(sample, blim, trigger, **ices):
    agreed = {"fmsy": 0.3, "blim": blim, "msy_btrigger": trigger}
    settings = {"reference_points": {"agreed": agreed}, "projection": ONE_SCENARIO}
    found = sample.project(**settings, ices=ices)["ices"]
    ssb = next(x["value"] for x in found["intermediate"] if x["variable"] == "ssb")
    return found["options"], ssb


def test_the_advice_is_an_ordinary_scenario(sample):
    (row, *_), ssb = advice(sample, 100000, 400000)
    assert row["basis"] == "MSY approach: FMSY x SSB (2026) / MSY Btrigger"
    assert row["fbar"] == pytest.approx(0.3 * ssb / 400000)
    own = sample.scenario([{"fbar": "status_quo"}, {"fbar": row["fbar"]}])
    assert row["catch"] == pytest.approx(own["catch"]["estimate"][1])
    assert row["ssb"] == pytest.approx(own["ssb"]["estimate"][2])
    assert row["ssb_change"] == pytest.approx(100 * (row["ssb"] / ssb - 1))


def test_below_blim(sample):
    (row, *_), ssb = advice(sample, 330000, 400000)
    assert ssb < 330000
    assert (row["basis"], row["ssb"]) == ("MSY approach: SSB (2027) = Blim", pytest.approx(330000))
    (row, *_), _ = advice(sample, 330000, 400000, below_blim="zero")
    assert (row["catch"], "zero catch" in row["basis"]) == (0, True)
    (row, *_), ssb = advice(sample, 330000, 400000, below_blim="rule")
    assert row["fbar"] == pytest.approx(0.3 * ssb / 400000)
    (row, *others), _ = advice(sample, 900000, 950000)
    assert (row["catch"], "cannot reach Blim" in row["basis"]) == (0, True)
    assert [x["basis"] for x in others if not x["met"]] == [
        "SSB (2027) = Blim",
        "SSB (2027) = MSY Btrigger",
    ]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.4149, "0.41"),
        (0.1234, "0.123"),
        (0.3, "0.30"),
        (1.0, "1.00"),
        (0.225, "0.23"),
        (0.19999999999, "0.20"),
        (0.001111, "0.00111"),
        (-12.34, "-12.3"),
        (-100, "-100"),
        (476, "480"),
        (0, "0"),
    ],
)
def test_rounding(value, text):
    assert ices_round(value) == text


def test_names_stay_text(sample):
    name = "=1+1 | <b>[x](y)"
    files = projection_files(sample.project(projection={"scenarios": {name: {"fbar": 0.1}}}))
    assert list(csv.reader(files["projection.csv"].splitlines()))[1][0] == f"'{name}"
    assert r"=1+1 \| \<b\>\[x\](y)" in files["projection.md"]


def scenario(target):
    return {"projection": {"scenarios": {"a": target}}}


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"average_years": "2020-2030"}, "not among the model's years"),
        ({"average_years": 5}, "{last: 5}"),
        ({"selectivity_years": {"last": 99}}, "only 40 years"),
        ({"biology": {"maturity": [1, 1]}}, "8 values"),
        ({"biology": {"maturity": [0] * 8}}, "no SSB"),
        ({"fleets": {"cach": {}}}, "Did you mean 'catch'"),
        ({"fleets": {"catch": {"selectivity": [1] + [0] * 7}}}, "Fbar is zero"),
        ({"reference_points": {"agreed": {"blim": 2, "bpa": 1}}}, "'blim' is above 'bpa'"),
        ({"ices": {"tac": 5}}, "agreed.msy_btrigger"),
        ({"ices": {"advice_year": 2020}}, "not in the projection"),
        ({"projection": {"recruitment": {"known": {"2000": 5}}}}, "not a year of the projection"),
        ({"projection": {"recruitment": {"years": "2000+"}}}, "draws on no years"),
        (scenario({"fbar": 0.1, "catch": 5}), "exactly one"),
        (scenario({"fbar": -0.1}), "-0.1"),
        (scenario({"fbar": "f30"}), "spr_percent"),
        (scenario({"fbar": "fmsy"}), "agreed.fmsy"),
        (scenario({"ssb": "f40"}), "not a number or a reference point"),
        (scenario([]), "0 targets"),
    ],
)
def test_bad_settings(sample, settings, said):
    with pytest.raises(otolith.InputError, match="advice") as error:
        sample.project(**settings)
    assert said in str(error.value)


@pytest.mark.slow
def test_commands(root, sample, table, tmp_path):
    def run(command, config):
        ran = cli(command, config, "-o", tmp_path)
        assert ran.code == 0, ran.err
        return ran

    otolith.save(sample.fit, tmp_path)
    assert "F at age" in run("refpoints", root / CONFIG).out
    done = run("project", root / CONFIG)
    assert "Using the fit" in done.err
    assert "Catch options for 2026" in done.out
    first = next(csv.DictReader((tmp_path / "catch_options.csv").read_text().splitlines()))
    assert float(first["catch"]) == pytest.approx(table["ices"]["options"][0]["catch"])
    advised = otolith.reuse(otolith.load(root / CONFIG), tmp_path)
    assert current(tmp_path, "projection.json", advised)
    assert not current(tmp_path, "projection.json", sample.fit)

    run("project", sample.path)
    scenarios = json.loads((tmp_path / "projection.json").read_text())["scenarios"]
    assert list(scenarios) == ["last_f", "f40", "no_catch"]
    assert not (tmp_path / "catch_options.csv").exists()


@pytest.mark.parametrize("width", [80, 100])
def test_tables_fit_a_terminal_with_no_number_broken(table, width, monkeypatch, capsys):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", str(width))
    monkeypatch.setenv("NO_COLOR", "1")
    tables = [replace(one, notes=[]) for one in projection_tables(table)]
    show_tables(Terminal(), tables)
    shown = capsys.readouterr().out
    assert max(map(len, shown.splitlines())) <= width
    for one in tables:
        assert all(cell in shown for row in (one.header, *one.rows) for cell in row[one.labels :])
