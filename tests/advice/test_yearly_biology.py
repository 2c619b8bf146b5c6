"""Biology by year, replaced year classes and an earlier base year, against the equations."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

import otolith
from otolith.assessment.fingerprint import advice_hash, fingerprint
from otolith.config.load import load_with
from otolith.data.tabular.tidy import load_tidy

LAST = 2024
CLOSED = {"fbar": 0}
RESAMPLED = {"model": "resampled"}


@pytest.fixture
def with_rows(root, tmp_path, sample):
    """The sample's fit, with further rows in some of its files."""

    def extended(overrides=(), projection=None, **rows):
        shutil.copytree(root / "sample_data/example", tmp_path, dirs_exist_ok=True)
        for name, added in rows.items():
            lines = (tmp_path / f"{name}.dat").read_text().splitlines()
            lines[2] = lines[2].replace(str(LAST), str(LAST + len(added)))
            lines += [" ".join(map(str, row)) for row in added]
            (tmp_path / f"{name}.dat").write_text("\n".join(lines))
        advice = {"projection": {"scenarios": {"one": {"fbar": 0.3}}, **(projection or {})}}
        stock = load_with(tmp_path / "stock.yaml", overrides, {"advice": advice})
        return replace(sample.fit, stock=stock)

    return extended


def series(fit, what):
    return np.array(otolith.project(fit)["scenarios"]["one"][what]["estimate"])


def test_later_rows_are_used_in_their_years_only(with_rows, sample):
    maturity = sample.fit.stock.data.stocks["stock"].maturity[-5:].mean(axis=0)
    weight = sample.fit.stock.data.fleets["catch"].weight[-5:].mean(axis=0)
    plain, fit = with_rows(), with_rows(mo=[maturity / 2, maturity / 4], cw=[2 * weight])
    assert series(fit, "ssb") / series(plain, "ssb") == pytest.approx([0.5, 0.25, 1])
    assert series(fit, "catch") / series(plain, "catch") == pytest.approx([2, 1, 1])
    listed = otolith.project(fit)["settings"]["rows_from_files"]
    assert listed == {"maturity": [2025, 2026], "catch_weight": [2025]}
    # They outdate a projection, but never the fit.
    assert fingerprint(fit.stock) == fingerprint(plain.stock)
    assert advice_hash(fit.stock) != advice_hash(plain.stock)
    unused = with_rows(projection={"later_rows": False}, mo=[maturity / 2])
    assert series(unused, "ssb") == pytest.approx(series(plain, "ssb"))


def test_placeholders_in_later_rows_stand_for_the_average(with_rows):
    fit = with_rows(sw=[[0] * 8], mo=[["NA"] * 4 + [-1] * 4], nm=[[0] * 8])
    assert series(fit, "ssb") == pytest.approx(series(with_rows(), "ssb"))
    assert sum("impossible" in notice.cause for notice in fit.stock.data.notices) == 3


def test_later_rows_follow_the_chosen_ages_and_years(with_rows):
    def later(*overrides):
        stock = with_rows(overrides, sw=[[1, 2, 3, 4, 5, 6, 9, 9]]).stock
        return stock.data.stocks["stock"].later.get("stock_weight", {})

    assert later("data.ages=2-7")[2025] == pytest.approx([2, 3, 4, 5, 6, 9])
    assert later("data.plus_age=7")[2025] == pytest.approx([1, 2, 3, 4, 5, 6, 9])
    assert not later("data.years=1985-2020")


def test_a_tidy_file_has_later_rows_too(root, tmp_path):
    path, text = tmp_path / "stock.csv", (root / "sample_data/effort/stock.csv").read_text()
    lines = [line for line in text.splitlines() if not line.startswith("natural_mortality")]
    last = int(load_tidy(root / "sample_data/effort/stock.csv").years[-1])
    lines += [f"natural_mortality,stock,{year},,0.2" for year in range(1900, last + 1)]
    path.write_text("\n".join([*lines, f"natural_mortality,stock,{last + 2},,0.5"]))
    later = load_tidy(path).stocks["stock"].later
    assert {name: list(rows) for name, rows in later.items()} == {"natural_mortality": [last + 2]}
    assert later["natural_mortality"][last + 2] == pytest.approx(0.5)


def test_biology_by_year_in_the_config(sample):
    biology = sample.fit.stock.data.stocks["stock"]
    weight, m = (x[-5:].mean(axis=0) for x in (biology.stock_weight, biology.natural_mortality))
    plain = sample.scenario(CLOSED, recruitment=RESAMPLED)
    given = {"stock_weight": {"2026+": (3 * weight).tolist()}}
    own = sample.scenario(CLOSED, {"biology": given}, recruitment=RESAMPLED)
    assert np.divide(own["ssb"]["estimate"], plain["ssb"]["estimate"]) == pytest.approx([1, 3, 3])

    # A higher M in 2025 leaves fewer in 2026, at all ages but the youngest.
    given = {"natural_mortality": {"2025": (m + 0.1).tolist()}}
    more, plain = (sample.scenario(CLOSED, {"biology": b}, recruitment_age=4) for b in (given, {}))
    ratio = np.divide(more["recruitment"]["estimate"], plain["recruitment"]["estimate"])
    assert ratio == pytest.approx(np.exp([0, -0.1, -0.1]))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"soon": [1] * 8}, "not a year"),
        ({"2025+": [1] * 8, "2026": [1] * 8}, "overlaps"),
        ({"2025": [1] * 3}, "8 values"),
    ],
)
def test_bad_years_of_biology_are_refused(sample, given, message):
    with pytest.raises(otolith.InputError, match=message):
        sample.scenario(CLOSED, {"biology": {"maturity": given}})


def test_a_replaced_year_class_meets_the_fitted_mortality(sample):
    z = sample.state.stocks["stock"].year.z("stock")
    survival = np.exp(-z[-3, 0] - z[-2, 1] - z[-1, 2])

    def aged_four(**recruitment):
        own = sample.scenario(CLOSED, recruitment=recruitment, recruitment_age=4, years=1)
        return own["recruitment"]["estimate"][0]

    assert aged_four(known={"2022": 900}) == pytest.approx(900 * survival)
    assert aged_four(known={"2023": 900}) == pytest.approx(aged_four())
    mean = np.exp(np.log(sample.fit.series["recruitment"].estimate[:-3]).mean())
    assert aged_four(model="lognormal", replace_last=3) == pytest.approx(mean * survival)


@pytest.mark.parametrize(
    ("recruitment", "message"),
    [
        ({"known": {"2017": 900}}, "from 2018"),
        ({"replace_last": 8, **RESAMPLED}, "only 7"),
        ({"replace_last": 1}, "fitted process"),
    ],
)
def test_year_classes_that_cannot_be_replaced(sample, recruitment, message):
    with pytest.raises(otolith.InputError, match=message):
        sample.scenario(CLOSED, recruitment=recruitment)


def test_the_base_year_may_be_the_one_before(sample):
    fitted = sample.state.stocks["stock"]
    cycle, numbers = fitted.year, fitted.numbers["stock"]
    survivors = numbers[-2] * np.exp(-cycle.z("stock")[-2])
    # Recruitment is a random walk, so it stays at that of the base year.
    expected = np.r_[numbers[-2, 0], survivors[:-2], survivors[-2:].sum()]
    own = sample.scenario({"last_f": 1}, base_year="previous")
    assert own["ssb"]["years"][0] == LAST
    assert own["fbar"]["estimate"][0] == pytest.approx(sample.state.fbar()[-2])
    assert own["biomass"]["estimate"][0] == pytest.approx(expected @ cycle.biology.stock_weight[-1])
