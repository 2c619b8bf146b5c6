"""Management plans: rules with a floor and limits on catch, and targets by fleet."""

import numpy as np
import pytest

import otolith
from otolith.advice.aims import aim_of
from otolith.advice.basis import Basis
from otolith.advice.projection import Projector
from otolith.advice.reference import References
from otolith.advice.tables import projection_tables

FLEETS = "configs/fleet-sum.yaml"
SLOW = pytest.mark.slow


def estimates(scenario, what, fleet=None):
    return np.array((scenario["by_fleet"][fleet] if fleet else scenario)[what]["estimate"])


@pytest.fixture(scope="module")
def ssb(sample):
    return float(sample.state.ssb()[-1])


def test_f_follows_the_line_above_its_floor(sample, ssb):
    rule = {"fbar": 0.3, "trigger": 9 * ssb, "origin": ssb / 9, "floor": 0.05}
    own = sample.scenario([{"rule": rule}, {"rule": rule | {"origin": 8 * ssb}}], years=2)
    on_line = 0.05 + 0.25 * (estimates(own, "ssb")[0] - ssb / 9) / (9 * ssb - ssb / 9)
    assert estimates(own, "fbar") == pytest.approx([on_line, 0.05])


def test_catch_changes_by_no_more_than_its_limits(sample, ssb):
    last = sample.state.catch()[-1]
    low = {"fbar": 0.01, "trigger": ssb / 9, "catch_change": [-20, 25]}
    falling = sample.scenario({"rule": low}, years=2)
    assert estimates(falling, "catch") == pytest.approx([0.8 * last, 0.64 * last])
    high = low | {"fbar": 1.0, "previous_catch": last / 5}
    rising = sample.scenario({"rule": high}, years=2)
    assert estimates(rising, "catch") == pytest.approx([0.25 * last, 0.3125 * last])
    lifted = sample.scenario({"rule": low | {"catch_change_above": 9 * ssb}}, years=1)
    assert estimates(lifted, "fbar") == pytest.approx([0.01])
    closed = low | {"below_limit": "zero", "limit": 9 * ssb}
    assert estimates(sample.scenario({"rule": closed}, years=1), "catch") == [0]


def test_a_lower_limit_that_the_stock_cannot_give_is_reported(sample, ssb):
    rule = {"fbar": 0.2, "trigger": ssb, "catch_change": [-20, 25], "previous_catch": 99 * ssb}
    (miss,) = sample.scenario({"rule": rule}, years=1)["unmet"]
    assert "fall in catch" in miss["message"]


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ({"rule": {"fbar": 0.1, "trigger": 9, "floor": 0.2}}, "above the rule's F"),
        ({"rule": {"fbar": 0.1, "trigger": 9, "catch_change": [20, 25]}}, "a fall and a rise"),
        ({"rule": {"fbar": 0.1, "trigger": 9, "previous_catch": 9}}, "no limits"),
        ({"weighted_f": 0.1}, "no weights"),
        ({"fbar": 0.1, "by_fleet": {"cat": {"catch": 1}}}, "no fleet is named"),
        ({"fbar": 0.1, "by_fleet": {"catch": {"catch": 1}}}, "none is left"),
        ({"by_fleet": {"catch": {"share": 0.5}}}, "add up to 0.5"),
    ],
)
def test_plans_that_make_no_sense_are_refused(sample, target, message):
    with pytest.raises(otolith.InputError, match=message):
        sample.scenario(target)


@SLOW
def test_a_weighted_fbar_is_what_targets_and_tables_mean(assess):
    stock = assess("sample_data/example/stock.yaml", "fbar_weighting=numbers")
    fitted, points = stock.state.stocks["stock"], stock.refpoints()
    survivors = fitted.numbers["stock"][-1] * np.exp(-fitted.year.z("stock")[-1])
    pattern = stock.state.f["catch"][-5:].mean(axis=0)
    # Next year's ages 3-6 are this year's 2-5.
    weighted = np.average(pattern[2:6], weights=survivors[1:5]) / pattern.max()
    scenarios = {"mean": {"fbar": 0.3}, "at_age": {"f": "f40"}, "as_mean": {"fbar": "f40"}}
    at_highest = np.eye(len(pattern))[pattern.argmax()].tolist()
    document = stock.project(projection={"scenarios": scenarios, "f_weights": at_highest})
    found = {name: estimates(own, "weighted_f")[0] for name, own in document["scenarios"].items()}
    assert found == pytest.approx(
        {
            "mean": 0.3 / weighted,
            "at_age": points["f40"]["estimate"],
            "as_mean": points["fbar40"]["estimate"] / weighted,
        }
    )
    assert "Fbar(3-6, weighted by numbers)" in projection_tables(document)[0].header


@SLOW
def test_fleets_meet_their_own_targets_and_the_others_the_rest(assess):
    stock = assess(FLEETS)
    catch, ssb = float(stock.state.catch()[-1]), float(stock.state.ssb()[-1])
    bycatch = {"seine": {"catch": catch / 10}}
    targets = [
        {"catch": catch, "by_fleet": {"trawl": {"share": 0.7}, "seine": {"share": 0.3}}},
        {"rule": {"fbar": 0.2, "trigger": ssb / 9}, "by_fleet": bycatch},
        {"by_fleet": {"trawl": {"fbar": 0.1}, "seine": {"previous_f": 2}}},
        {"fbar": 0, "by_fleet": bycatch},
    ]
    own = stock.scenario(targets)
    trawl, seine = (estimates(own, "catch", fleet) for fleet in ("trawl", "seine"))
    assert [trawl[0], trawl[3]] == pytest.approx([0.7 * catch, 0])
    assert seine[[0, 1, 3]] == pytest.approx(np.array([0.3, 0.1, 0.1]) * catch)
    assert estimates(own, "fbar")[1] == pytest.approx(0.2)
    assert estimates(own, "fbar", "trawl")[2] == pytest.approx(0.1)
    assert estimates(own, "fbar", "seine")[2] == pytest.approx(
        2 * estimates(own, "fbar", "seine")[1]
    )
    assert [miss["year"] for miss in own["unmet"]] == own["fbar"]["years"][3:]

    (miss,) = stock.scenario({"last_f": 1, "by_fleet": {"seine": {"catch": 99 * ssb}}}, years=1)[
        "unmet"
    ]
    assert miss["target"].startswith("seine: catch")


@SLOW
def test_a_bycatch_is_held_in_every_catch_option(assess):
    stock = assess(FLEETS)
    bycatch, ssb = float(stock.state.catch()[-1]) / 10, float(stock.state.ssb()[-1])
    agreed = {"fmsy": 0.2, "blim": 50 * ssb, "msy_btrigger": 60 * ssb}
    ices = {"by_fleet": {"seine": {"catch": bycatch}}, "below_blim": "zero"}
    document = stock.project(reference_points={"agreed": agreed}, ices=ices)
    advice, at_fmsy, *_ = document["ices"]["options"]
    assert advice["catch"] == pytest.approx(bycatch) and "zero catch" in advice["basis"]
    assert at_fmsy["fbar"] == pytest.approx(0.2)


@SLOW
def test_the_delta_method_follows_targets_by_fleet_and_limits_on_catch(assess):
    """Its standard error against a difference quotient, along the gradient that it found."""
    stock = assess(FLEETS)
    catch = float(stock.state.catch()[-1])
    rule = {"fbar": 0.02, "trigger": 1, "catch_change": [-20, 25]}
    targets = [{"catch": catch, "by_fleet": {"seine": {"share": 0.4}}}, {"rule": rule}]
    targets[1]["by_fleet"] = {"seine": {"catch": catch / 9}}
    references = References(Basis(stock.under(projection={"scenarios": {"one": targets}})))
    aims = [aim_of(t, references) for t in references.basis.config.projection.scenarios["one"]]
    projector = Projector(references, references.basis.first_year + 1, seed=0)
    key = ("fleet", "trawl", "fbar"), references.basis.first_year + 1
    linear = projector.outcome(aims)._linearised([key])[key]
    step = 1e-3 * linear.loadings / linear.log_se
    up, down = projector.run(projector.under(np.array([step, -step])), aims)[key]
    assert np.log(up / down) / 2e-3 == pytest.approx(linear.log_se, rel=1e-4)
