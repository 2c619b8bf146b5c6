import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from otolith.config.load import load, with_data
from otolith.config.parsing.tree import Node
from otolith.config.settings.presets import PRESETS
from otolith.config.settings.schema import Config
from otolith.errors import InputError


def test_everything_in_the_data_gets_an_entry(stock):
    loaded = stock()
    assert list(loaded.config.fleets) == ["catch"]
    assert list(loaded.config.surveys) == ["IBTS Q3.4", "Spring", "Eggs"]
    assert loaded.config.stocks == {}
    assert loaded.config.fbar_ages == "1-3"
    assert loaded.notices == ()


def test_a_named_entry_lies_over_the_defaults_and_those_over_the_preset(stock):
    config = stock(
        "preset: asap\n"
        "survey_defaults: {composition: {distribution: dirichlet, dispersion: 3}}\n"
        "surveys: {Spring: {composition: {distribution: logistic_normal}}}\n"
    ).config
    gears = config.fleets["catch"], config.surveys["IBTS Q3.4"], config.surveys["Spring"]
    distributions = [gear.composition.distribution for gear in gears]
    assert distributions == ["multinomial", "dirichlet", "logistic_normal"]
    assert config.surveys["Spring"].composition.dispersion.fixed == 3
    assert config.surveys["Eggs"].selectivity is None


def test_inherited_keys_are_cited_but_do_not_count_as_written(stock):
    config = stock("survey_defaults:\n  at_age:\n    sd: each\nfleets: {catch: {}}\n").config
    sd = config.surveys["Spring"].at_age.sd
    assert (sd.written, sd.given, sd.location("groups").line) == (False, True, 4)
    assert sd.key == "surveys.Spring.at_age.sd"
    assert config.fleets["catch"].written
    assert not config.initial_numbers.numbers.given


def test_shorthands_merge_as_their_long_forms_and_null_undoes(stock):
    text = "survival: {deviations: {sd: [3+], over_years: ar1}}\n"
    sd = stock(text, "survival.deviations.sd=0.2").config.survival.deviations.sd
    assert (sd.groups, sd.fixed) == (["3+"], 0.2)
    assert stock(text, "survival.deviations.sd=null").config.survival.deviations.sd.groups is None
    assert stock(text, "survival.deviations=null").config.survival.deviations is None


def test_paths_are_relative_to_the_file_that_has_them(folder, catch):
    (folder / "runs").mkdir()
    (folder / "runs/t.csv").write_text("year,t\n2000,1\n2001,2\n")
    (folder / "runs/a.yaml").write_text("extends: ..\\BASE.yaml\ncovariates: {t: {file: t.csv}}\n")
    loaded = load(folder / "runs/a.yaml")
    assert loaded.config.data.lowestoft.catch_numbers.endswith("cn.dat")
    assert np.array_equal(loaded.data.fleets["catch"].at_age, catch)
    assert loaded.data.covariates["t"].values.tolist() == [1, 2]
    assert {path.name for path in loaded.data.files} == {"cn.dat", "survey.dat", "t.csv"}


def test_a_circle_of_extends(folder, problems):
    (folder / "base.yaml").write_text("name: a\nextends: ./stock.yaml\n")
    (problem,) = problems()
    assert "stock.yaml -> base.yaml -> stock.yaml" in problem.cause
    assert (problem.location.file.name, problem.location.line) == ("base.yaml", 2)


@pytest.mark.parametrize("name", ["IBTS Q3.4", '"IBTS Q3.4"', "'IBTS Q3.4'"])
def test_set_takes_names_with_spaces_and_dots(stock, name):
    assert stock("", f"surveys.{name}.time=0.9").data.surveys["IBTS Q3.4"].time == 0.9


@pytest.mark.parametrize("path", ["edits.1.years", "edits[1].years"])
def test_set_changes_one_entry_of_a_list(stock, path):
    text = "fleets: {catch: {edits: [{years: 2000, drop: true}, {years: 2001, drop: true}]}}\n"
    at_age = stock(text, f"fleets.catch.{path}=2004").data.fleets["catch"].at_age
    assert np.isnan(at_age[:, 0]).tolist() == [True, False, False, False, True, False]


def test_set_lies_over_extra_keys(stock):
    extra = {"name": "extra", "plus_group": False}
    config = stock("name: file\n", "name=007", extra=extra).config
    assert (config.name, config.plus_group) == ("007", False)


@pytest.mark.parametrize(
    ("assignment", "said"),
    [
        ("recruitment", "key.path=value"),
        ("name=", "no value"),
        ("recruitment.modle=mean", "Did you mean 'model'?"),
        ("surveys.Spring.tme=0.5", "Did you mean 'time'?"),
        ("surveys.Sprung.time=0.5", "Did you mean 'Spring'?"),
        ("fleets.catch.edits.0.drop=true", "no list"),
        ("fbar_ages=[1", "not valid YAML"),
    ],
)
def test_errors_in_set_cite_the_flag(problems, assignment, said):
    (problem,) = problems("", assignment)
    assert str(problem).startswith("--set: ")
    assert said in str(problem)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("recruitmnt: {}", "Did you mean 'recruitment'?"),
        ("fleets: {cach: {}}", "Did you mean 'catch'?"),
        ("preset: wam", "Did you mean 'wham'?"),
        ("format_version: 2\nnew_key: 1", "newer otolith"),
        ("fbar_ages: 4-2", "range"),
        ("fbar_ages: 2-9", "outside the data's 1-4"),
        ("survival: {deviations: }", "no value"),
        ("survival: {deviations: {sd: {fixed: {1: 0,2}}}}", "no value"),
        ("survival: {deviations: {sd: true}}", "a number to fix it at"),
        ("survival: {deviations: {sd: {2: 0.1}}}", "under 'fixed' or 'start'"),
        ("survival: {deviations: {sd: {prior: {median: 1}}}}", "'sd' is missing"),
        ("survival: {deviations: {sd: {prior: {2: {median: 1}}}}}", "'sd' is missing"),
        ("survival: {deviations: {sd: {prior: {2: {median: 1, sd: 0}}}}}", "above 0"),
        ("survival: {deviations: {heavy_tails: 1e999}}", "not valid"),
        ("survey_defaults: {time: 2}", "1 or less"),
        ("survey_defaults: {ages: 1-9}", "outside the data's 1-4"),
        ("surveys: {Spring: null}", "use: false"),
        ("surveys: {Spring: {selectivity: {same_as: cath}}}", "Did you mean 'catch'?"),
        ("recruitment: {effects: {heat: {}}}", "no covariate named 'heat'"),
        ("recruitment: null", "cannot be null"),
        ("seasons: [3, 3]", "add up to 6"),
        ("covariates: {t: {file: none.csv}}", "does not exist"),
        ("data: {csv: x.csv}", "Both lowestoft and csv"),
        ("data: {lowestoft: {maturity: mo.dat}}", "does not exist"),
        ("data: {lowestoft: {catch_weight: {cath: 1}}}", "Did you mean 'catch'?"),
        ("fleet_defaults: {edits: [{years: 2000}]}", "no action"),
    ],
)
def test_each_mistake_gives_one_problem_at_its_line(problems, text, said):
    (problem,) = problems(text + "\n")
    assert said in str(problem)
    assert (problem.location.file.name, problem.location.line) == ("stock.yaml", 2)


def test_all_problems_come_at_once(problems):
    found = problems("plusgroup: true\nsurveys:\n  Autumn: {}\n  Spring: {time: soon}\nname: [a]\n")
    assert [problem.location.line for problem in found] == [2, 4, 5, 6]


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("recruitment: {alpha: {start: 2}}", "recruitment.alpha"),
        ("survival: {deviations: {sd: {fixed: 1, start: 2}}}", "survival.deviations.sd.start"),
        ("surveys: {Eggs: {at_age: {sd: 1}}}", "surveys.Eggs.at_age"),
        ("fleet_defaults: {composition: {zeros: pooled}}", "fleets.catch.composition"),
        (
            "surveys: {Spring: {selectivity: {same_as: catch, a50: 2}}}",
            "surveys.Spring.selectivity.a50",
        ),
        ("fleets: {catch: {discards: {}}}", "fleets.catch.discards"),
        ("data: {first_age: 0}", "data.first_age"),
    ],
)
def test_a_key_without_effect_is_reported_once(stock, text, key):
    (notice,) = stock(text + "\n").notices
    assert notice.cause.startswith(f"{key}: This has no effect")
    assert notice.location.line == 2


def test_a_default_that_serves_some_gear_is_not_reported(stock):
    assert stock("survey_defaults: {at_age: {sd: each}, total: {cv: 0.2}}\n").notices == ()
    assert stock("", "survey_defaults.at_age.sd=each").notices == ()


@pytest.mark.parametrize("preset", PRESETS)
def test_a_resolved_config_survives_json_and_pickle(stock, folder, preset):
    text = "name: 2020\nnatural_mortality: {rate: {fixed: {1: 0.3, 2+: 0.2}}}\n"
    loaded = stock(text, f"preset={preset}")
    dumped = json.dumps(loaded.config.model_dump(mode="json"))
    assert Config.model_validate_json(dumped).model_dump() == loaded.config.model_dump()
    (folder / "resolved.yaml").write_text(dumped)
    assert load(folder / "resolved.yaml").config.model_dump() == loaded.config.model_dump()
    copy = pickle.loads(pickle.dumps(loaded))
    assert copy.config.natural_mortality.rate.location().line == 3


def test_years_ages_and_spawning_time(stock, catch):
    data = stock("data: {years: 2002+, ages: 1-3, spawning_time: 0.25}\n").data
    assert np.array_equal(data.fleets["catch"].at_age, catch[2:, :3])
    assert (data.stocks["stock"].f_before_spawning == 0.25).all()


def test_fish_can_spawn_at_a_fleet_s_catch_weights(stock):
    filed = stock().data
    heavier = replace(filed.fleets["catch"], weight=2 * filed.stocks["stock"].spawning_weight)
    given = replace(filed, fleets={"catch": heavier})
    biology = stock("data: {spawning_weight_from: catch}\n", data=given).data.stocks["stock"]
    assert np.array_equal(biology.spawning_weight, heavier.weight)
    assert np.array_equal(biology.stock_weight, filed.stocks["stock"].stock_weight)
    heavier.weight[1, 2] = 0
    (notice,) = stock("data: {spawning_weight_from: catch}\n", data=given).notices
    assert "weights of 0, first at age 3 in 2001" in notice.cause
    with pytest.raises(InputError, match="Did you mean 'catch'"):
        stock("data: {spawning_weight_from: cacth}\n")


def test_given_data_take_the_place_of_the_files(stock, folder):
    text = "surveys: {Eggs: {use: false}}\nfleet_defaults: {edits: [{years: 2000, weight: 2}]}\n"
    data = stock(text).data
    (folder / "cn.dat").unlink()
    again = stock(text, data=data)
    assert list(again.config.surveys) == list(again.data.surveys) == ["IBTS Q3.4", "Spring"]
    assert again.data.fleets["catch"].at_age_weighting[0, 0] == 2


def test_a_borrowed_selectivity_outlives_its_survey(stock):
    whole = stock(
        "survey_defaults: {selectivity: {same_as: IBTS Q3.4}}\n"
        "surveys: {IBTS Q3.4: {selectivity: {same_as: null, a50: 2}}}\n"
    )
    others = {name: whole.data.surveys[name] for name in ("Spring", "Eggs")}
    surveys = with_data(whole, replace(whole.data, surveys=others)).config.surveys
    assert surveys["Spring"].selectivity.a50.fixed == 2
    assert surveys["Eggs"].selectivity.same_as == "Spring"
    assert whole.config.surveys["Eggs"].selectivity.same_as == "IBTS Q3.4"


def test_tag_filters(stock, folder):
    (folder / "tags.txt").write_text(
        "ReleaseY RecaptureY Yearclass Nscan R r Type\n"
        "2001 2002 1999 10.9 5 2.5 1\n2001 2001 1999 10 5 1 1\n2001 2002 2000 10 5 1 1\n"
        "2001 2002 1999 10 5 1 2\n2001 2003 1999 0 5 0 1\n"
    )
    filters = "kinds: 1, release_ages: 2+, years_at_liberty: 1+, whole_numbers: true"
    loaded = stock(f"tags: {{files: [{{file: tags.txt, {filters}}}]}}\n")
    assert (loaded.data.tags.scanned.tolist(), loaded.data.tags.recaptured.tolist()) == ([10], [2])
    assert "1 row(s) have no fish scanned" in loaded.notices[0].cause


WRONG = ["null", "true", "-1", "0", "2", "2001+", "x", "''", "[]", "[1]", "[{}]", "{}", "{1: 2}"]


@pytest.fixture
def keys(stock):
    whole = Node.of(stock("preset: a4a\n").config.model_dump())
    return [".".join(path) for path, _ in whole.walk() if 0 < len(path) < 5]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=80)
@given(data=st.data())
def test_any_value_under_any_key_loads_or_is_refused_with_a_place(stock, keys, data):
    assignment = f"{data.draw(st.sampled_from(keys))}={data.draw(st.sampled_from(WRONG))}"
    try:
        assert stock("", assignment).config.fleets.keys() == {"catch"}
    except InputError as error:
        assert all(problem.location and problem.remedy for problem in error.problems)


def test_quotes_and_the_spelling_of_accents_change_nothing(stock):
    config = stock("name: co\u0302te\nfbar_ages: '2'\n").config
    assert (config.name, config.fbar_ages) == ("c\xf4te", 2)


def test_a_fleet_that_is_gone_cannot_lend_its_pattern_of_f(root):
    borrower = {"survey_defaults": {"selectivity": {"same_as": "seine"}}}
    full = load(root / "configs/fleet-sum.yaml", extra=borrower)
    with pytest.raises(InputError, match="'seine' has no data here"):
        with_data(full, replace(full.data, fleets={"trawl": full.data.fleets["trawl"]}))
