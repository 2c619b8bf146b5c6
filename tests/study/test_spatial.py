"""The spatial operating model, against closed forms and what its paper reports."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from otolith.config.parsing.layers import read_layers
from otolith.config.parsing.validation import build
from otolith.data.checks import Findings
from otolith.diagnostics.runner import Runner
from otolith.errors import InputError
from otolith.study.design import read_design
from otolith.study.replicate import Workbench, run_replicate
from otolith.study.schema import Study
from otolith.study.spatial.life_history import LifeHistory
from otolith.study.spatial.population import History, SpatialPopulation
from otolith.study.spatial.sampling import aged_catch, survey_catch
from otolith.study.spatial.settings import FisherySettings, SamplingSettings, Spatial
from otolith.study.spatial.shelf import Shelf
from otolith.study.spatial.stock import SpatialStock

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
FISH = LifeHistory(20)
RANDOM = {"effort": "random", "selectivity": "dome"}
HIGH = {"trips": 0.00125, "fish": 0.8}
REPEATS = 1000


def rng(seed=0):
    return np.random.default_rng(seed)


@pytest.fixture(scope="module")
def shelf():
    return Shelf(FISH)


@pytest.fixture(scope="module")
def population(shelf):
    return SpatialPopulation(FISH, shelf, 40, rng())


@pytest.fixture(scope="module")
def gravity(population):
    return population.fished(FisherySettings(), rng(1))


@pytest.fixture(scope="module")
def scattered(population):
    return population.fished(FisherySettings(**RANDOM), rng(1))


def repeated(one_year):
    return np.broadcast_to(one_year, (REPEATS, *one_year.shape))


def resampled(history, **sampling):
    """Of year 20: multinomial residuals by age, the effective share of the sample, and its size."""
    catch, effort = history.catch[19], history.effort[19]
    counts = aged_catch(repeated(catch), repeated(effort), SamplingSettings(**sampling), rng(2))
    n, p = counts.sum(axis=1), catch.sum(axis=1) / catch.sum()
    residuals = (counts - n[:, None] * p) / np.sqrt(n[:, None] * p * (1 - p))
    # Method TA1.8 of Francis (2011), by the mean age.
    mean = p @ FISH.ages
    errors = (counts @ FISH.ages / n - mean) / np.sqrt(p @ (FISH.ages - mean) ** 2 / n)
    return residuals, 1 / errors.var(), n.mean()


def draw(seed=0, **keys):
    return SpatialStock(Spatial(**{"years": 12, "oldest_age": 8, **keys})).draw(rng(seed))


def study(folder, operating, estimation="EM1111"):
    config = {"config": str(CONFIGS / "fisch" / f"{estimation}.yaml")} if estimation else {}
    keys = {"operating": {"shelf": operating}, "estimation": {"model": config}}
    (folder / "study.yaml").write_text(json.dumps(keys, indent=1))
    return read_design(folder / "study.yaml", Runner())


def test_movement_conserves_fish_and_leaves_age_0_in_place(shelf):
    before = rng().lognormal(5, 3, shelf.habitat.shape)
    after = shelf.move(before)
    np.testing.assert_allclose(after.sum(axis=1), before.sum(axis=1), rtol=1e-12)
    assert (after >= 0).all()
    assert (after[0] == before[0]).all()


def test_sparse_fish_move_by_the_normalised_product_of_preferences(shelf):
    before = rng().random(shelf.habitat.shape) * 1e-3
    chances = np.exp(-cdist(shelf.km, shelf.km) / 20) * shelf.habitat[5]
    chances /= chances.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(shelf.move(before)[5], before[5] @ chances, rtol=1e-10)


def test_four_times_the_crowding_halves_the_appeal_of_a_cell(shelf):
    def odds(recruits):
        numbers = np.zeros(shelf.habitat.shape)
        numbers[0, 204], numbers[5, 205] = recruits, 1e-3
        after = shelf.move(numbers)[5]
        return after[204] / after[206]

    assert odds(4e9) / odds(1e9) == pytest.approx(0.5)


def test_older_fish_live_deeper(shelf, gravity):
    depth = gravity.numbers[0] @ shelf.depth / gravity.numbers[0].sum(axis=1)
    assert (np.diff(depth[:11]) > 0).all()


def test_the_stock_follows_its_cohorts_at_the_reported_f(gravity):
    numbers = gravity.numbers.sum(axis=2)
    survivors = (numbers * np.exp(-gravity.f - FISH.natural_mortality))[:-1]
    np.testing.assert_allclose(numbers[1:, 1:-1], survivors[:, :-2], rtol=1e-10)
    np.testing.assert_allclose(numbers[1:, -1], survivors[:, -2:].sum(axis=1), rtol=1e-10)


def test_even_effort_gives_the_catch_equation_of_a_mixed_stock(gravity):
    even = History(FISH, gravity.numbers, np.full_like(gravity.effort, 200), gravity.contact)
    f = 200 * 1.5e-3 * gravity.contact
    z = f + FISH.natural_mortality
    baranov = gravity.numbers.sum(axis=2) * f / z * (1 - np.exp(-z))
    np.testing.assert_allclose(even.catch.sum(axis=2), baranov, rtol=1e-10)


def test_steepness_is_the_share_of_recruits_at_a_fifth_of_unfished_ssb():
    assert FISH.recruits(FISH.unfished_ssb) == pytest.approx(FISH.unfished[0])
    assert FISH.recruits(FISH.unfished_ssb / 5) == pytest.approx(0.99 * FISH.unfished[0])


def test_gravity_turns_logistic_selectivity_into_a_dome_that_drifts(gravity):
    assert (np.diff(gravity.contact) >= 0).all()
    realised = gravity.f / gravity.f.max(axis=1, keepdims=True)
    assert set(realised.argmax(axis=1)) <= {3, 4}
    assert (realised[:, -1] < 0.7).all()
    assert realised[25:30, -1].mean() < 0.85 * realised[:5, -1].mean()
    assert gravity.catchability[25:30].mean() < 0.85 * gravity.catchability[:5].mean()


def test_random_effort_leaves_selectivity_and_catchability_as_they_are(scattered):
    realised = scattered.f / scattered.f.max(axis=1, keepdims=True)
    assert abs(realised - scattered.contact).max() < 0.03
    np.testing.assert_allclose(scattered.catchability, 1.5e-3 / 400, rtol=0.04)


def test_unclustered_samples_have_multinomial_variance(gravity):
    residuals, effective, _ = resampled(gravity, clustered=False)
    np.testing.assert_allclose(residuals.var(axis=0), 1, atol=0.18)  # 4 standard errors
    assert abs(residuals.mean(axis=0)).max() < 4 / REPEATS**0.5
    assert effective == pytest.approx(1, abs=0.18)
    assert np.corrcoef(residuals[:, 2], residuals[:, 1])[0, 1] < 0


def test_clustering_overdisperses_and_correlates_neighbouring_ages(gravity):
    residuals, high, size = resampled(gravity, **HIGH)
    _, low, same_size = resampled(gravity)
    assert size == pytest.approx(0.001 * gravity.catch[19].sum(), rel=0.02)
    assert size == pytest.approx(same_size, rel=0.02)
    yearly = aged_catch(gravity.catch, gravity.effort, SamplingSettings(**HIGH), rng()).sum(axis=1)
    assert 700 < np.median(yearly) < 1300
    assert 0.15 < high < 0.3 < low < 0.8
    assert residuals.var(axis=0).mean() > 1.2
    correlation = np.corrcoef(residuals.T)
    assert correlation[1, 2] > 0.1
    assert correlation[7, 8] > 0.1
    assert correlation[2, 8] < -0.1


def test_clustered_variance_is_that_within_trips_and_between_them(gravity):
    catch, effort = gravity.catch[19], gravity.effort[19]
    size = HIGH["fish"] * catch.sum(axis=0) / effort
    squared_size = size**2 + (size % 1) * (1 - size % 1)
    local, p = catch / catch.sum(axis=0), catch.sum(axis=1) / catch.sum()
    per_trip = size * local * (1 - local) + squared_size * (local - p[:, None]) ** 2
    inflation = (per_trip @ effort) / (size @ effort * p * (1 - p))
    residuals, _, _ = resampled(gravity, **HIGH)
    np.testing.assert_allclose(residuals.var(axis=0)[:11], inflation[:11], rtol=0.2)


def test_the_survey_is_in_proportion_to_the_whole_stock(gravity):
    caught = survey_catch(repeated(gravity.numbers[25]), rng())
    expected = 50 * 0.002 * gravity.numbers[25].mean(axis=1)
    errors = (caught.mean(axis=0) - expected) / (caught.std(axis=0) / REPEATS**0.5)
    assert abs(errors).max() < 4


@pytest.mark.parametrize("fishery", [{}, RANDOM])
def test_only_the_cpue_tells_drifting_catchability_from_steady(fishery):
    drifting, steady = (
        draw(years=30, fishery={**fishery, "catchability": kind}) for kind in ("drifting", "steady")
    )
    assert (drifting.series["ssb"] == steady.series["ssb"]).all()
    ratio = drifting.data.surveys["cpue"].total / steady.data.surveys["cpue"].total
    assert ratio[18:23].mean() < 0.9 * ratio[:5].mean()


def test_the_seed_alone_fixes_the_data_and_sampling_changes_only_the_ages():
    first, other = draw(), draw(sampling=HIGH)
    assert pickle.dumps(first) == pickle.dumps(draw())
    assert (first.series["ssb"] != draw(1).series["ssb"]).all()
    assert pickle.dumps(first.data.surveys) == pickle.dumps(other.data.surveys)
    assert (first.data.fleets["fishery"].at_age != other.data.fleets["fishery"].at_age).any()


def test_a_year_without_an_aged_fish_has_no_composition():
    fishery = draw(sampling={"trips": 1e-9, "fish": 0.02}).data.fleets["fishery"]
    empty = np.isnan(fishery.sample_size)
    assert 0 < empty.sum() < len(empty)
    assert np.isnan(fishery.at_age[empty]).all()
    np.testing.assert_allclose(fishery.at_age[~empty].sum(axis=1), 1)


@pytest.mark.parametrize(
    ("operating", "key"),
    [
        ({"spatial": {}, "config": "stock.yaml"}, "shelf.config"),
        ({"spatial": {}, "states": "kept"}, "shelf.states"),
        ({"spatial": {}, "set": {"fbar_ages": "2-4"}}, "shelf.set"),
        ({"spatial": {"sampling": {"fish": 20}}}, "sampling.fish"),
        ({"spatial": {"fishery": {"effort": "gravty"}}}, "gravity"),
    ],
)
def test_a_mistake_is_refused_at_its_line(tmp_path, operating, key):
    with pytest.raises(InputError) as refusal:
        study(tmp_path, operating)
    assert key in str(refusal.value)
    assert refusal.value.problems[0].location.line > 3


def test_an_estimation_model_needs_its_own_config(tmp_path):
    with pytest.raises(InputError, match="no config that it could use"):
        study(tmp_path, {"spatial": {"years": 10}}, None)


@pytest.mark.slow
def test_a_correct_model_recovers_the_stock(tmp_path):
    fishery = {**RANDOM, "catchability": "steady"}
    sampling = {"trips": 0.05, "clustered": False}
    spatial = {"years": 24, "oldest_age": 12, "fishery": fishery, "sampling": sampling}
    run = run_replicate(0, 1, Workbench(study(tmp_path, {"spatial": spatial})), None)
    assert run["converged"]
    for name in ("ssb", "fbar", "recruitment"):
        assert abs(np.median(run["by_year"][name]["error"])) < 0.1
    assert abs(run["parameters"]["recruitment.unfished"]["error"]) < 0.15


def test_the_whole_design_has_36_different_sources_and_14_models():
    findings = Findings()
    tree = read_layers(Study, CONFIGS / "studies" / "fisch.yaml", findings, ())
    whole = build(Study, tree, findings.problems)
    assert not findings.problems
    assert len({source.spatial.model_dump_json() for source in whole.operating.values()}) == 36
    paths = {(CONFIGS / "studies" / model.config).resolve() for model in whole.estimation.values()}
    assert paths == set(CONFIGS.glob("fisch/EM*.yaml"))
    assert len(paths) == 14


@pytest.mark.slow
def test_the_reduced_design_loads():
    design = read_design(CONFIGS / "studies" / "fisch-reduced.yaml", Runner())
    assert len({cell.key for cell in design.cells}) == 10
    assert not design.notices
