"""Peels and Mohn's rho, against the peers and against planted truth."""

import json
from dataclasses import replace

import numpy as np
import pytest
from diagnostics.refit_helpers import fitted

import otolith
from otolith.config.load import with_data
from otolith.diagnostics import refit
from otolith.diagnostics.peels import peeled, removed
from otolith.diagnostics.simulation import drawn
from otolith.model.graph import Model

QUICK = ["sam/nscod"]
REFERENCES = [
    *QUICK,
    *(f"sam/{name}" for name in ("gomcod", "nsher", "plaice", "snemayt")),
    *(f"wham/snemayt-{name}" for name in ("base", "covariate-cpi", "naa-2dar1")),
    *(f"wham/snemayt-{name}-multinomial" for name in ("full", "rec")),
]


def edited(example, **surveys):
    """The sample stock, with edits to its surveys."""
    return otolith.load(example, extra={"surveys": {k: {"edits": [v]} for k, v in surveys.items()}})


def test_every_reference_with_a_rho_is_listed(shared):
    files = [p for peer in ("sam", "wham") for p in (shared / "reference" / peer).glob("*.json")]
    found = [f"{f.parent.name}/{f.stem}" for f in files if "retro" in json.loads(f.read_text())]
    assert sorted(found) == sorted(REFERENCES)


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in REFERENCES]
)
def test_rho_and_each_peel_match_the_peer(root, shared, name):
    peer = json.loads((shared / "reference" / f"{name}.json").read_text())["retro"]
    ours = otolith.retro(fitted(root / "tests" / "cases" / f"{name}.yaml"), peels=peer["peels"])
    assert ours["peels"] == peer["peels"]
    assert ours["rho"] == pytest.approx(peer["rho"], abs=0.002)
    for run, theirs in zip(ours["runs"], peer.get("runs") or peer["by_peel"], strict=True):
        assert run["year"] == theirs.get("year", theirs.get("last_year"))
        assert run["nll"] == pytest.approx(theirs["nll"], abs=1e-3)
    ssb = ours["adjusted"]["ssb"]
    assert ssb["adjusted"] == pytest.approx(ssb["estimate"] / (1 + peer["rho"]["ssb"]), rel=0.003)


@pytest.mark.parametrize(("definition", "last"), [("own_years", 2016), ("model_years", 2018)])
def test_surveys_that_end_in_different_years(example, definition, last):
    stock = edited(example, spring={"years": "2019+", "drop": True})
    spring = stock.data.surveys["spring"]
    ended = replace(spring, years=(spring.years[0], 2018))
    stock = with_data(stock, replace(stock.data, surveys=stock.data.surveys | {"spring": ended}))
    data = peeled(stock, 2, definition).data
    seen = {n: data.years[(s.at_age > 0).any(axis=1)][-1] for n, s in data.surveys.items()}
    assert seen == {"spring": last, "autumn": 2022}
    assert data.years[-1] == 2022


@pytest.mark.slow
def test_a_peel_is_the_fit_of_a_config_that_ends_earlier(root):
    """The blocks and the covariate of this model depend on years."""
    path = root / "configs" / "wham.yaml"
    blocks = "fleet_defaults.selectivity.blocks={late: {years: 2023+, form: logistic}}"
    run = otolith.retro(fitted(path, blocks), peels=2)["runs"][1]
    direct = fitted(path, "data.years=1989-2022")
    assert run["nll"] == pytest.approx(direct.nll, abs=1e-5)
    assert run["ssb"] == pytest.approx(direct.series["ssb"].estimate[-1], rel=1e-4)


def test_a_survey_that_loses_all_its_data_is_removed(example):
    stock = edited(example, autumn={"years": "1985-2021", "drop": True})
    assert removed(stock, peeled(stock, 2)) == []
    part = peeled(stock, 3)
    assert removed(stock, part) == ["autumn"]
    assert otolith.fit(part, uncertainty=False).converged


def test_a_fleet_that_loses_all_its_data_is_removed(root):
    stock = otolith.load(root / "configs" / "effort.yaml")
    name, fleet = next(iter(stock.data.fleets.items()))
    late = replace(fleet, years=(fleet.years[1], fleet.years[1]))
    stock = with_data(stock, replace(stock.data, fleets=stock.data.fleets | {name: late}))
    for definition in ("own_years", "model_years"):
        part = peeled(stock, 1, definition)
        assert removed(stock, part) == [name]
        assert name not in part.config.fleets


def test_a_parameter_that_loses_its_data_is_held(example):
    stock = edited(example, spring={"years": "1985-2023", "ages": 2, "drop": True})
    (run,) = otolith.retro(otolith.fit(stock), peels=1)["runs"]
    assert run["converged"]
    assert run["held"] == ["surveys.spring.catchability[2]"]
    direct = fitted(
        example,
        "data.years=1985-2023",
        "surveys.spring.edits=[{ages: 2, drop: true}]",
        "surveys.spring.catchability.fixed={2: 0.5}",
    )
    assert run["ssb"] == pytest.approx(direct.series["ssb"].estimate[-1], rel=1e-4)


def test_a_failed_warm_start_is_retried_from_the_data(example):
    base = fitted(example)
    mode = replace(base.optimum.mode, theta=base.optimum.theta + 900)
    hopeless = replace(base, optimum=replace(base.optimum, mode=mode))
    assert not otolith.fit(base.stock, like=hopeless, uncertainty=False).converged
    assert refit.refit(base.stock, hopeless).nll == pytest.approx(base.nll, abs=1e-6)


def test_a_failed_peel_leaves_no_rho(example, monkeypatch, tmp_path):
    def failing_in_2022(stock, full):
        result = refit.refit(stock, full)
        stage = "outer" if stock.data.years[-1] == 2022 else None
        return replace(result, optimum=replace(result.optimum, stage=stage)), []

    monkeypatch.setattr(refit, "refit_on_less", failing_in_2022)
    document = otolith.retro(fitted(example), peels=2, runner=otolith.Runner(folder=tmp_path))
    assert set(document["rho"].values()) == {None}
    assert document["adjusted"]["ssb"]["adjusted"] is None
    assert document["rho_of_converged"] == document["runs"][0]["terms"]
    assert "peel 2" in document["failure"]
    assert (tmp_path / "retro.csv").read_text().splitlines()[2] == "2,2022,false,,,,"


def test_too_many_peels_are_refused(example):
    with pytest.raises(otolith.InputError, match="at most 37"):
        otolith.retro(fitted(example), peels=38)


@pytest.mark.slow
def test_a_planted_jump_in_natural_mortality_shows_in_rho(example):
    # From a year of heavy fishing: where F is well below M, the stock's scale is all but unknown.
    base = fitted(example, "data.years=2000+")
    data, biology = base.stock.data, base.stock.data.stocks["stock"]

    def rho(jump):
        # The population is simulated with the jump, and assessed without it.
        m = biology.natural_mortality + jump * (data.years >= 2018)[:, None]
        true = with_data(
            base.stock, replace(data, stocks={"stock": replace(biology, natural_mortality=m)})
        )
        operating = replace(base, stock=true, model=Model(true.config, true.data))
        sample = drawn(operating, np.random.default_rng(1), conditional=False)[0]
        assessed = otolith.fit(with_data(sample, replace(sample.data, stocks=data.stocks)))
        return otolith.retro(assessed, peels=5)["rho"]

    right, wrong = rho(0.0), rho(0.4)
    assert abs(right["ssb"]) < 0.1
    assert wrong["ssb"] > 0.2
    assert wrong["fbar"] < -0.15


@pytest.mark.slow
def test_rho_by_stock(root):
    fit = fitted(root / "configs" / "regions.yaml")
    document = otolith.retro(fit, peels=1)
    assert list(document["rho_by_stock"]) == list(fit.stock.data.stocks)
    for stock, own in document["runs"][0]["series_by_stock"].items():
        full = fit.series_by_stock[stock]["ssb"].estimate[-2]
        expected = own["ssb"]["estimate"][-1] / full - 1
        assert document["rho_by_stock"][stock]["ssb"] == pytest.approx(expected)
