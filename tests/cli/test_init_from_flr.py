"""`init` on FLR's objects, which are made here from the sample stock."""

from pathlib import Path

import numpy as np
import pytest
from cli.running import cli
from data.r_writer import Attributed, rdata, rds, s4

import otolith


def quant(table, first_year=1985, ages=None):
    years = tuple(str(first_year + row) for row in range(len(table)))
    ages = ages or tuple(str(1 + column) for column in range(table.shape[1]))
    return Attributed(table.T[:, :, None, None, None, None], dimnames=[ages, years])


def ranges(**entries):
    return Attributed(np.array(list(entries.values()), float), names=tuple(entries))


@pytest.fixture(scope="module")
def data(example):
    return otolith.load(example).data


def flstock(data, **changes):
    fleet, biology = data.fleets["catch"], data.stocks["stock"]
    tables = {
        "catch.n": fleet.at_age,
        "catch.wt": fleet.weight,
        "landings.n": fleet.at_age * fleet.landed_fraction,
        "landings.wt": fleet.landing_weight,
        "discards.wt": fleet.discard_weight,
        "stock.wt": biology.stock_weight,
        "m": biology.natural_mortality,
        "mat": biology.maturity,
        "harvest.spwn": biology.f_before_spawning,
        "m.spwn": biology.m_before_spawning,
    }
    slots = {name: quant(table) for name, table in tables.items()} | changes
    return s4("FLStock", range=ranges(plusgroup=8, minfbar=3, maxfbar=6), **slots)


def flindices(data):
    spring = np.nan_to_num(data.surveys["spring"].at_age[3:, :6], nan=-1)
    timing = ranges(startf=0.2, endf=0.3, plusgroup=6)
    aged = s4("FLIndex", name=("# Q1, spring",), index=quant(spring, 1988), range=timing)
    eggs = s4("FLIndexBiomass", index=quant(np.ones((6, 1)), 2020, ("all",)))
    return Attributed({"spring": aged, "eggs": eggs}, **{"class": ("FLIndices",)})


def test_a_stock_and_its_indices_in_two_files(data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cod.rds").write_bytes(rds(flstock(data)))
    Path("indices.rds").write_bytes(rds(flindices(data)))
    ran = cli("init", "cod.rds", "indices.rds")
    assert ran.code == 0 and "ASSUMED for 2025" in ran.err and "index of SSB" in ran.err
    stock = otolith.load("stock.yaml")
    for name in "at_age", "weight", "landed_fraction", "landing_weight", "discard_weight":
        ours, given = (getattr(own.fleets["catch"], name) for own in (stock.data, data))
        np.testing.assert_allclose(ours[:-1], given, rtol=1e-12)
    weights = stock.data.stocks["stock"].stock_weight
    np.testing.assert_allclose(weights, data.stocks["stock"].stock_weight[[*range(40), 39]])
    spring, eggs = stock.data.surveys.values()
    np.testing.assert_allclose(spring.at_age[:-1], data.surveys["spring"].at_age)
    assert (spring.name, spring.time, eggs.name) == ("Q1 spring", 0.25, "eggs")
    assert stock.config.surveys["Q1 spring"].plus_group and stock.config.fbar_ages == "3-6"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"m": quant(np.full((40, 8), np.nan))}, "The slot m is empty"),
        ({"mat": None}, "mat is not an FLQuant"),
        ({"mat": quant(np.ones((40, 2)), ages=("1", "3"))}, "not consecutive"),
        ({"m": Attributed(np.ones((1, 1, 2)), dimnames=[("1",), ("1985",)])}, "several units"),
    ],
)
def test_a_stock_that_cannot_be_used_writes_nothing(data, tmp_path, changes, words):
    (tmp_path / "cod.RData").write_bytes(rdata(cod=flstock(data, **changes)))
    ran = cli("init", tmp_path / "cod.RData", "-o", tmp_path / "stock.yaml")
    assert ran.code == 2 and words in ran.err
    assert [path.name for path in tmp_path.iterdir()] == ["cod.RData"]
