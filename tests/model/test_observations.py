"""What fleets and surveys are predicted to see, and the densities of what they saw."""

from dataclasses import replace

import numpy as np
import pytest
from model.cases import Case, data_of
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import expit, logit

from otolith.config.init.start import new_config
from otolith.config.load import load
from otolith.data.asap.reader import load_asap
from otolith.data.asap.writer import write_asap
from otolith.data.stock import Samples
from otolith.model.graph import Model


def with_gear(config, group, name, **changes):
    data = data_of(config)
    gears = getattr(data, group)
    return replace(data, **{group: gears | {name: replace(gears[name], **changes)}})


def caught(case):
    return case.f * case.mean_n


def weighed_catch(case):
    return (caught(case) * case.data.fleets["fishery"].weight).sum(axis=1)


@pytest.mark.parametrize("scale", [None, 1.7])
@pytest.mark.parametrize("form", ["lognormal", "mean-unbiased", "normal"])
def test_density_of_a_total(form, scale):
    keys = f"distribution: {'normal' if form == 'normal' else 'lognormal'}, cv: 0.3"
    case = Case(
        "wham",
        f"fleets.fishery.total={{{keys}, sd_scale: {scale or 'null'}}}",
        f"bias_correction.observation={form == 'mean-unbiased'}",
    )
    observed, predicted = case.data.fleets["fishery"].total, weighed_catch(case)
    sd = np.sqrt(np.log(1.09)) * (scale or 1)
    if form == "normal":
        density = stats.norm.logpdf(observed, predicted, 0.3 * (scale or 1) * predicted)
    else:
        median = predicted / (1 if form == "lognormal" else stats.lognorm(sd).mean())
        density = stats.norm.logpdf(np.log(observed), np.log(median), sd)
    assert case.terms["catch.fishery"] == pytest.approx(-density.sum())


def test_cpue_is_the_mean_exploitable_biomass():
    case = Case("fisch/EM2111", "surveys.cpue.catchability=0.01")
    biomass = case.mean_n * case.biology.stock_weight * case.state.selectivity["fishery"]
    assert_allclose(case.fitted("index.cpue").predicted, 0.01 * biomass.sum(axis=1))


def fishable(case):
    weight = case.data.fleets["fishery"].weight
    return np.average(case.n * np.exp(-case.z / 2) * weight, axis=1, weights=case.f)


MEASURES = {
    "ssb": lambda c: c.n * np.exp(-0.25 * c.z) * c.biology.maturity * c.biology.spawning_weight,
    "biomass": lambda c: c.n * np.exp(-0.75 * c.z) * c.biology.stock_weight,
    "numbers": lambda c: c.n * np.exp(-0.75 * c.z),
    "selected": lambda c: c.n * np.exp(-0.75 * c.z),
    "fishable_biomass": lambda c: fishable(c)[:, None],
    "catch": lambda c: weighed_catch(c)[:, None],
    "fbar": lambda c: c.f[:, 4:7] / 3,
}


@pytest.mark.parametrize("measures", MEASURES)
def test_what_an_index_without_ages_measures(measures):
    data = with_gear("wham", "surveys", "autumn", at_age=None, sample_size=None)
    case = Case("wham", f"surveys.autumn={{measures: {measures}, catchability: 0.01}}", data=data)
    assert_allclose(case.fitted("index.autumn").predicted, 0.01 * MEASURES[measures](case).sum(1))


def test_a_surveys_plus_group_takes_in_older_fish_whatever_its_selectivity():
    keys = "ages: 1-5, plus_group: true, catchability: 0.01"
    curve = "selectivity: {form: by_age, by_age: {fixed: {1: 0.2, 2-4: 1, 5: 0.8}}}"
    case = Case("wham", f"surveys.spring={{{keys}, {curve}}}")
    fish = case.n * np.exp(-0.25 * case.z)
    expected = 0.01 * fish @ [0.2, 1, 1, 1, 0.8, 0.8, 0.8, 0.8, 0.8]
    assert_allclose(case.fitted("index.spring").predicted, expected)


def test_a_catchability_power_leaves_an_unselected_age_out():
    curve = "selectivity: {form: by_age, by_age: {fixed: {1: 0, 2+: 1}}}"
    case = Case("asap", f"surveys.spring={{catchability: 0.01, catchability_power: {{}}, {curve}}}")
    power = np.exp(case.layout.named(case.at)["surveys.spring.catchability_power"])
    fish = (case.n * np.exp(-0.25 * case.z))[:, 1:]
    assert_allclose(case.fitted("index.spring").predicted, 0.01 * (fish**power).sum(axis=1))
    assert case.has_finite_gradient()


@pytest.mark.parametrize("ceiling", [None, 0.05])
def test_each_catchability_has_a_series_of_deviations(ceiling):
    keys = f"catchability_deviations: {{}}, catchability_ceiling: {ceiling or 'null'}"
    case = Case("example", f"surveys.spring={{catchability: 0.01, {keys}}}")
    shifts = case.states("surveys.spring.catchability_deviations")[:, [0, 1, 2, 3, 4, 4]]
    q = 0.05 * expit(logit(0.2) + shifts) if ceiling else 0.01 * np.exp(shifts)
    expected = q * (case.n * np.exp(-0.25 * case.z))[:, :6]
    assert_allclose(case.fitted("index.spring").predicted, expected[3:])


def test_scaling_acts_on_a_survey_too():
    scaling = "surveys.spring.at_age.scaling=[{years: 2023+, ages: 2-3, factor: 4}]"
    plain, scaled = Case("example"), Case("example", scaling)
    expected = plain.fitted("index.spring").predicted
    expected[-2:, 1:3] /= 4
    assert_allclose(scaled.fitted("index.spring").predicted, expected)


def test_edits_change_the_density_at_age_as_they_say():
    edits = (
        "{years: 2000, drop: true}, {years: 2001, ages: 2, replace: 77}, "
        "{ages: 3, weight: 4}, {years: 2002, ages: 4, variance: 0.01}"
    )
    case = Case("a4a", f"surveys.spring={{at_age: {{sd: 0.3}}, edits: [{edits}]}}")
    observed, sd = data_of("a4a").surveys["spring"].at_age[3:, :6].copy(), np.full((37, 6), 0.3)
    observed[12], observed[13, 1], sd[:, 2], sd[14, 3] = np.nan, 77, 0.15, 0.1
    density = stats.norm.logpdf(np.log(observed), np.log(case.fitted("index.spring").predicted), sd)
    assert case.terms["index.spring"] == pytest.approx(-np.nansum(density))


def test_edits_change_the_density_of_totals_and_compositions_as_they_say():
    edits = "{years: 1989, drop: true}, {years: 1990, replace: 77}, {years: 1991, weight: 4}"
    case = Case("wham", f"surveys.spring={{catchability: 0.002, edits: [{edits}]}}")
    survey = data_of("wham").surveys["spring"]
    fish = 0.002 * case.n * np.exp(-0.25 * case.z) * case.state.selectivity["spring"]
    total, sd, size = survey.total.copy(), np.full(36, np.sqrt(np.log(1.04))), np.full(36, 100)
    total[1], sd[2], size[2] = 77, sd[2] / 2, 400
    density = stats.norm.logpdf(np.log(total), np.log(fish.sum(axis=1)), sd)
    assert case.terms["index.spring"] == pytest.approx(-density[1:].sum())
    counts = np.round(survey.at_age * size[:, None])
    density = stats.multinomial.logpmf(counts, size, fish / fish.sum(axis=1, keepdims=True))
    assert case.terms["composition.spring"] == pytest.approx(-density[1:].sum())


def test_recaptures_are_negative_binomial():
    case = Case("tags", "tags={survival: 0.5, dispersion: 3}")
    tags = case.data.tags
    released_into = case.n[tags.release_year - 1985, tags.release_year - tags.year_class - 1]
    mean = tags.scanned * 0.5 * tags.released / (1000 * released_into)
    density = stats.nbinom(3 * mean, 0.75)
    assert_allclose(density.mean(), mean)
    assert case.terms["tags.tags"] == pytest.approx(-density.logpmf(tags.recaptured).sum())


def test_a_sum_of_fleets_has_their_variances_weighted_by_their_shares():
    case = Case("fleet-sum", "fleets={trawl: {at_age: {sd: 0.1}}, seine: {at_age: {sd: 0.3}}}")
    trawl, seine = ((case.state.f[name] * case.mean_n)[:10] for name in ("trawl", "seine"))
    sd = np.hypot(0.1 * trawl, 0.3 * seine) / (trawl + seine)
    observed = case.data.fleet_sums["total"].at_age[:10]
    density = stats.norm.logpdf(np.log(observed), np.log(trawl + seine), sd)
    assert case.terms["catch.total"] == pytest.approx(-density.sum())


def through_asap_file(data, folder):
    (folder / "stock.dat").write_text(write_asap(data).files["stock.dat"])
    return folder / "stock.dat"


@pytest.mark.parametrize(
    "keys",
    [
        "composition: {distribution: multinomial}",
        "composition: {distribution: dirichlet_multinomial}, selectivity: {form: by_age}",
        "composition: {distribution: logistic_normal}",
    ],
)
def test_asap_releases_split_the_dead_into_landings_and_discards(tmp_path, keys):
    released = np.tile([1, 0.6, 0.3, 0.1, 0, 0, 0, 0, 0], (36, 1))
    fleet, killed = data_of("asap").fleets["fishery"], 1 - released + 0.4 * released
    plain = {
        name: getattr(fleet, name) for name in ("region", "years", "ages", "cv", "sample_size")
    }
    discards = Samples(
        name="fishery discards",
        at_age=fleet.at_age * released,
        total=0.02 * fleet.total,
        total_units="biomass",
        weight=0.8 * fleet.weight,
        **plain,
    )
    data = with_gear(
        "asap",
        "fleets",
        "fishery",
        at_age=fleet.at_age * (1 - released),
        killed_fraction=killed,
        landed_fraction=(1 - released) / killed,
        discard_weight=discards.weight,
        discards=discards,
    )
    data = load_asap({"stock": through_asap_file(data, tmp_path)})
    case = Case("asap", f"fleets.fishery={{{keys}}}", data=data)
    assert case.f[:, 0].all(), "age 1 is never landed, but it is fished"

    encountered = case.f / killed
    assert np.ptp(encountered / case.state.selectivity["fishery"], axis=1).max() < 1e-12
    landed, dead = encountered * (1 - released), encountered * released * 0.4
    tonnes = []
    for name, f, weight in ("fishery", landed, 1), ("fishery discards", dead, 0.8):
        numbers = f * case.mean_n
        tonnes.append((numbers * weight * fleet.weight).sum(axis=1))
        assert_allclose(case.fitted(f"catch.{name}").predicted, tonnes[-1])
        composition = case.observation(f"composition.{name}")
        rows, shares = composition.years - 1989, composition.fitted(case.state).predicted
        assert_allclose(shares, (numbers / numbers.sum(axis=1, keepdims=True))[rows], atol=1e-12)
        assert (composition.seen == (f[rows] > 1e-12)).all()
    assert_allclose(case.series["catch"], sum(tonnes))
    assert case.has_finite_gradient()


def test_an_asap_index_in_month_minus_one_that_is_linked_to_a_fleet(tmp_path):
    path = through_asap_file(with_gear("asap", "surveys", "spring", time=None), tmp_path)
    title = "# Fleet linked to each index\n"
    path.write_text(path.read_text().replace(f"{title}-1 -1", f"{title}1 -1"))
    config = tmp_path / "stock.yaml"
    config.write_text(new_config([path], config, "asap").text)
    stock = load(config, ["surveys.spring.catchability=0.01"])
    model = Model(stock.config, stock.data)
    state = model.state(model.layout.start)
    f = state.f["fishery"]
    expected = 0.01 * state.numbers * f / f[:, -1:] * (1 - np.exp(-f - 0.2)) / (f + 0.2)
    assert_allclose(model.surveys["spring"].numbers(state), expected)
