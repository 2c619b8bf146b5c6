import csv
import json
import math
from pathlib import Path

import pytest
from cli.running import FAILS, cli

import otolith
from otolith.assessment.likelihood import describe_likelihood
from otolith.assessment.runs import Likelihood, read_run
from otolith.diagnostics.comparison import Comparison
from otolith.model.graph import Model

WHAM = "preset=wham"
ZERO = "fleets.catch.edits=[{years: 1990, ages: 8, replace: 0}]"


def composition(settings):
    return f"fleets.catch.composition={{{settings}}}"


def test_runs_are_ranked_by_aic_and_a_failed_one_is_not(fitted):
    Path("mean.yaml").write_text("extends: stock.yaml\nrecruitment: {model: mean}\n")
    assert cli("fit", "stock.yaml", "-o", "failed", *FAILS).code == 3
    ran = cli("compare", "results/results.json", "mean.yaml", "failed", "--json", "-o", "both")
    walk, mean, failed = ran.json["runs"]
    assert ran.code == 0 and ran.json == json.loads(Path("both/compare.json").read_text())
    # The sample stock's recruitment was drawn around a mean.
    assert [run["aic_rank"] for run in (walk, mean, failed)] == [2, 1, None]
    assert walk["delta_aic"] == pytest.approx(2 * (walk["nll"] - mean["nll"]) - 2)
    assert walk["aic_weight"] == pytest.approx(1 / (1 + math.exp(walk["delta_aic"] / 2)))
    assert (failed["aic"], failed["nll"], failed["series"]) == (None, None, {})
    with open("both/compare_series.csv") as file:
        assert {row["run"] for row in csv.DictReader(file)} == {"results", "mean"}


@pytest.mark.slow
def test_yearly_parameters_against_random_effects_come_with_a_warning(here):
    for model in ("mean", "ar1", "fixed_effects"):
        text = f"extends: stock.yaml\nrecruitment: {{model: {model}}}\n"
        Path(f"{model}.yaml").write_text(text)
    assert cli("compare", "mean.yaml", "ar1.yaml", "--json").json["notices"] == []
    (notice,) = cli("compare", "mean.yaml", "fixed_effects.yaml", "--json").json["notices"]
    assert notice.startswith("'fixed_effects' has a parameter for each year where 'mean' has")


def test_other_data_are_set_side_by_side_without_aic(fitted):
    assert cli("fit", "stock.yaml", "-o", "short", "--set", "data.years=1985-2020").code == 0
    ran = cli("compare", "results", "short")
    assert ran.code == 0 and "fit different data: catch.catch" in ran.out
    assert "2020, the last year" in ran.out and "Weight" not in ran.out
    ran = cli("compare", "results", "short", "--json", "--require-aic")
    assert ran.code == 1 and [run["aic"] for run in ran.json["runs"]] == [None, None]


@pytest.mark.parametrize(
    ("both", "one", "reason"),
    [
        ([], "survival.deviations=null", None),
        ([], "fleets.catch.edits=[{years: 1990, weight: 2}]", None),
        ([], "recruitment.deviations.sd={random: true, prior: {median: 1, sd: 1}}", None),
        ([], "surveys.spring.use=false", "only one has: index.spring"),
        ([], "fleets.catch.edits=[{years: 1990, ages: 2, replace: 9}]", "different data: catch"),
        ([], "recruitment.deviations.sd.prior={median: 1, sd: 1}", "different priors"),
        ([], "recruitment.deviations={penalised: true, sd: 1}", "penalised deviations"),
        ([], "initial_numbers.numbers.random=false", "flat prior"),
        ([], "fleets.catch.fishing.deviations.groups=each", "flat prior"),
        ([], "fleets.catch.fishing.deviations.over_years=ar1", "flat prior"),
        ([WHAM], composition("distribution: dirichlet_multinomial"), None),
        ([WHAM], composition("distribution: dirichlet"), "counts and continuous proportions"),
        ([WHAM], composition("sample_size: 50"), "sample sizes differ"),
        ([WHAM], "fleets.catch.total.distribution=normal", "log biomass and biomass"),
        (
            [WHAM, composition("distribution: dirichlet")],
            composition("distribution: logistic_normal, sample_size: 50, zeros: pooled"),
            None,
        ),
        (
            [WHAM, ZERO, composition("distribution: dirichlet")],
            composition("zeros: pooled"),
            "zeros",
        ),
    ],
)
def test_only_likelihoods_of_the_same_thing_compare(example, example_results, both, one, reason):
    def run(overrides):
        stock = otolith.load(example, overrides)
        model = Model(stock.config, stock.data)
        likelihood = Likelihood(**describe_likelihood(model, model.state(model.layout.start)))
        return read_run(example_results).model_copy(update={"likelihood": likelihood})

    refusals = Comparison({"a": run(both), "b": run([*both, one])}).refusals
    assert [reason in refusal for refusal in refusals] == ([True] if reason else [])


def test_every_unreadable_run_is_named(fitted):
    Path("retro.json").write_text('{"format_version": 1}')
    ran = cli("compare", "results", "retro.json", "absent", "cn.dat")
    assert ran.code == 2 and ran.err.count("error: ") == 3
    assert cli("compare", "results").code == 2
