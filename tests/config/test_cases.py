"""The reference cases' configs, against what the peers' results say of their models."""

import json
from pathlib import Path

import numpy as np
import pytest

from otolith.config.init.start import new_config
from otolith.config.load import load
from otolith.config.parsing.tree import Node
from otolith.config.settings.spans import select

CASES = Path(__file__).parents[1] / "cases"
HELD_CORRELATION = {"fleets.catch.fishing.deviations.age_correlation.fixed"}
BEYOND_THE_CFG = {
    "gomcod-constsel": HELD_CORRELATION,
    "nscod-2017-constsel": HELD_CORRELATION,
    "snemayt-constsel": HELD_CORRELATION,
    "nssherring-weights": {"survival.deviations.sd.fixed"},
    "wbss": {"fleets.C.fishing.deviations.age_correlation.fixed"},
}
DISTRIBUTIONS = {
    "multinomial": "multinomial",
    "dir-mult": "dirichlet_multinomial",
    "dirichlet": "dirichlet",
    "logistic-normal": "logistic_normal",
    "logistic-normal-ar1": "logistic_normal_ar1",
    "mvtweedie": "tweedie",
}


def names(peer):
    return sorted(path.stem for path in (CASES / peer).glob("*.yaml"))


def reference(shared, peer, name):
    return json.loads((shared / f"reference/{peer}/{name}.json").read_text())


def idle_settings(stock):
    return [n for n in stock.notices if "no effect" in n.cause or "matches no" in n.cause]


def model_settings(stock):
    dumped = stock.config.model_dump(exclude={"name", "data", "tags", "advice"})
    leaves = ((path, node) for path, node in Node.of(dumped).walk() if not node.entries)
    return {".".join(path): node.value for path, node in leaves if "edits" not in path}


@pytest.mark.parametrize("peer", ["sam", "wham", "eqsim"])
def test_every_reference_has_a_case(shared, peer):
    assert names(peer) == sorted(path.stem for path in (shared / "reference" / peer).glob("*.json"))


@pytest.mark.parametrize("name", names("sam"))
def test_a_sam_case_is_the_translation_of_its_cfg(shared, tmp_path, name):
    peer, output = reference(shared, "sam", name), tmp_path / "stock.yaml"
    folder = shared / "stocks" / peer["stock"]
    output.write_text(new_config([folder], output, sam_config=folder / peer["config"]).text)
    case, translated = load(CASES / f"sam/{name}.yaml"), load(output)
    ours, theirs = model_settings(case), model_settings(translated)
    differing = {key for key in ours | theirs if ours.get(key) != theirs.get(key)}
    assert differing == BEYOND_THE_CFG.get(name, set())
    assert {path.resolve() for path in translated.data.files} <= {
        path.resolve() for path in case.data.files
    }
    assert not idle_settings(case)
    assert count_states_and_missing_cells(case) == peer["n_random"]


def count_states_and_missing_cells(stock):
    data, states, missing = stock.data, len(stock.data.ages), 0
    for name, fleet in data.fleets.items():
        ages = list(range(fleet.ages[0], fleet.ages[1] + 1))
        groups = stock.config.fleets[name].fishing.deviations.groups
        groups = (
            {"each": [], "last_two": [ages[-2:]]}[groups] if isinstance(groups, str) else groups
        )
        states += len(ages) - sum(len(select(group, ages)) - 1 for group in groups)
    for samples in (*data.fleets.values(), *data.surveys.values(), *data.fleet_sums.values()):
        years = (data.years >= samples.years[0]) & (data.years <= samples.years[1])
        ages = (data.ages >= samples.ages[0]) & (data.ages <= samples.ages[1])
        values = samples.total[years] if samples.at_age is None else samples.at_age[years][:, ages]
        missing += (~(values > 0)).sum()
    return len(data.years) * states + missing


@pytest.mark.parametrize("name", names("wham"))
def test_a_wham_case_has_the_references_gears(shared, name):
    model, case = reference(shared, "wham", name)["model"], load(CASES / f"wham/{name}.yaml")
    config, data = case.config, case.data
    assert not idle_settings(case)
    assert [1 + at for at in select(config.fbar_ages, data.ages.tolist())] == model["fbar_ages"]
    times = [survey.time for survey in data.surveys.values()]
    assert times == pytest.approx([index["time"] for index in model["indices"]])
    gears = zip(
        (*config.fleets.values(), *config.surveys.values()),
        (*data.fleets.values(), *data.surveys.values()),
        model["fleets"] + model["indices"],
        strict=True,
    )
    for gear, samples, theirs in gears:
        assert samples.ages == (1, len(data.ages))
        check_composition(gear.composition, samples, theirs)
        curves = [gear.selectivity, *gear.selectivity.blocks.values()] if gear.selectivity else []
        for curve, block in zip(curves, theirs["selectivity"], strict=bool(curves)):
            check_curve(curve, model["selectivity"][block["block"] - 1], data.ages.tolist())


def check_composition(composition, samples, theirs):
    if theirs["composition"] == "none":
        assert samples.at_age is None
        return
    family = theirs["composition"].removesuffix("-miss0").removesuffix("-pool0")
    assert composition.distribution == DISTRIBUTIONS[family]
    assert (composition.zeros == "pooled") == theirs["composition"].endswith("pool0")
    if theirs["sample_size"] != "file":
        assert np.nanmax(samples.sample_size) == theirs["sample_size"]


def check_curve(curve, block, ages):
    assert curve.form == block["form"].replace("age_specific", "by_age")
    assert (curve.deviations is None) == (block["deviations"] == "none")
    held = {at: value for at, value in enumerate(block["start"]) if block["fixed"][at]}
    if curve.form == "by_age":
        ours = {at: v for span, v in curve.by_age.fixed.items() for at in select(span, ages)}
    else:
        limbs = curve.a50, curve.width, curve.a50_down, curve.width_down
        ours = {at: limb.fixed for at, limb in enumerate(limbs) if limb.fixed is not None}
    assert ours == held


def test_each_of_several_stocks_inherits_the_top_level(shared):
    stocks = load(CASES / "wham/bsb-run34.yaml").config.stocks
    assert [stock.survival.deviations.over_ages for stock in stocks.values()] == ["ar1", "ar1"]
    assert [list(stock.movement) for stock in stocks.values()] == [["autumn", "spring"], []]
    assert stocks["south"].recruitment.model == "mean"


def test_whitefish_effort_has_its_multiplier(shared):
    data = load(CASES / "whitefish.yaml").data
    assert (data.ages[0], data.ages[-1], len(data.years)) == (4, 15, 32)
    assert data.fleets["gill_net"].effort[0] == pytest.approx(2.348 * 1.008)
