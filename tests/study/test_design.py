"""What a study file makes of its operating and estimation models."""

import numpy as np
import pytest
from study.studies import AS_TOTAL, DETERMINISTIC, bench, seen_by, unfitted, write

import otolith
from otolith.assessment.fingerprint import digest
from otolith.config.load import load_with
from otolith.diagnostics.runner import Runner
from otolith.study.design import read_design


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The short stock's fit, and its results file."""
    folder = tmp_path_factory.mktemp("saved")
    write(folder)
    fit = otolith.fit(otolith.load(folder / "stock.yaml")).required()
    return fit, str(otolith.save(fit, folder) / "results.json")


def test_overrides_change_the_truth_after_the_fit(tmp_path, saved):
    fit, _ = saved
    operating = {"wide": {"config": "stock.yaml", "set": {"survival": {"deviations": {"sd": 0.5}}}}}
    workbench = bench(write(tmp_path, operating=operating))
    truth = dict(workbench.data_set(0, 1).parameters)
    assert truth.pop("survival.deviations.sd") == pytest.approx(0.5)
    estimates = {row["name"]: row["estimate"] for row in otolith.results(fit)["parameters"]}
    fixed_effects = set(fit.model.layout.theta.names) - {"survival.deviations.sd"}
    assert {n: truth[n] for n in fixed_effects} == pytest.approx(
        {n: estimates[n] for n in fixed_effects}, rel=1e-5
    )
    assert seen_by(workbench, 0).config.survival.deviations.sd.fixed is None


def test_kept_states_are_the_fitted_stock_and_unlisted_sources_stay_real(tmp_path, saved):
    fit, result = saved
    kept = {"config": "stock.yaml", "result": result, "states": "kept", "observations": ["catch"]}
    drawn = bench(write(tmp_path, operating={"kept": kept})).data_set(0, 1)
    assert drawn.series["ssb"] == pytest.approx(fit.series["ssb"].estimate)
    assert digest(drawn.data.surveys) == digest(fit.stock.data.surveys)
    assert (drawn.data.fleets["catch"].at_age != fit.stock.data.fleets["catch"].at_age).all()


def test_the_catch_is_drawn_around_the_true_catch(tmp_path):
    exact = {"fleets": {"catch": {"at_age": {"sd": 0.001}}}}
    drawn = bench(write(tmp_path, operating={"exact": unfitted(set=exact)})).data_set(0, 1)
    fleet = drawn.data.fleets["catch"]
    assert (fleet.at_age * fleet.weight).sum(axis=1) == pytest.approx(
        drawn.series["catch"], rel=0.01
    )


def test_the_models_of_a_replicate_see_one_data_set_and_other_replicates_another(tmp_path):
    estimation = {"one": {}, "other": {"set": DETERMINISTIC}}
    path = write(tmp_path, operating={"truth": unfitted()}, estimation=estimation)
    workbench, reseeded = bench(path), bench(path, seed=1)
    hashes = [digest(seen_by(workbench, *which).data) for which in ((0, 1), (0, 2), (1, 1))]
    assert hashes[0] == hashes[2] != hashes[1]
    assert digest(seen_by(reseeded, 0).data) not in hashes


@pytest.mark.parametrize("sizes", [{}, {"sample_size": 100}])
def test_a_weight_on_a_composition_is_made_once(tmp_path, sizes):
    halved = {**AS_TOTAL, "composition": sizes, "edits": [{"of": "composition", "weight": 0.5}]}
    path = write(tmp_path, {"surveys": {"spring": halved}}, operating={"truth": unfitted()})
    assert set(seen_by(bench(path), 0).data.surveys["spring"].sample_size) == {50}


def test_a_corrected_value_is_drawn_like_any_other(tmp_path):
    corrected = {"fleets": {"catch": {"edits": [{"years": 2010, "ages": 3, "replace": 777}]}}}
    workbench = bench(write(tmp_path, corrected, operating={"truth": unfitted()}))
    assert 777 not in seen_by(workbench, 0).data.fleets["catch"].at_age


def test_an_estimation_model_folds_its_own_plus_group(tmp_path):
    estimation = {"whole": {}, "folded": {"set": {"data": {"plus_age": 7}}}}
    workbench = bench(write(tmp_path, operating={"truth": unfitted()}, estimation=estimation))
    whole, folded = (seen_by(workbench, cell).data.fleets["catch"].at_age for cell in (0, 1))
    assert folded.shape[1] == 7 < whole.shape[1]
    assert folded.sum(axis=1) == pytest.approx(whole.sum(axis=1))


def test_an_estimation_model_makes_its_own_edits_to_every_data_set(tmp_path):
    own = {
        "data": {"years": "2010+"},
        "surveys": {"autumn": {"use": False}, "spring": {"edits": [{"ages": 1, "drop": True}]}},
    }
    path = write(tmp_path, operating={"truth": unfitted()}, estimation={"less": {"set": own}})
    workbench = bench(path)
    drawn = workbench.data_set(0, 2).data
    expected = load_with(tmp_path / "stock.yaml", extra=own, data=drawn).data
    assert digest(seen_by(workbench, 0, 2).data) == digest(expected)
    assert list(expected.surveys) == ["spring"] and expected.years[0] == 2010


def test_sample_sizes_travel_with_the_data_and_later_layers_win(tmp_path):
    def sd(value):
        return {"recruitment": {"deviations": {"sd": value}}}

    few = {"surveys": {"spring": {"composition": {"sample_size": 12}}}}
    truth = unfitted(set=few, set_estimation=sd(0.2), adjust={"b": {"set": sd(0.3)}})
    estimation = {"a": {"set": sd(0.1)}, "b": {}}
    stock = {"surveys": {"spring": AS_TOTAL}}
    workbench = bench(write(tmp_path, stock, operating={"truth": truth}, estimation=estimation))
    stocks = [seen_by(workbench, cell) for cell in (0, 1)]
    assert [stock.config.recruitment.deviations.sd.fixed for stock in stocks] == [0.2, 0.3]
    spring = stocks[0].data.surveys["spring"]
    assert set(spring.sample_size) == {12}
    assert np.allclose(spring.at_age * 12, np.round(spring.at_age * 12), equal_nan=True)


def test_a_true_value_that_is_only_a_start_is_told_of(tmp_path, saved):
    changes = {
        "recruitment": {"deviations": {"sd": {"start": 2}}},
        "natural_mortality": {"deviations": {}},
    }
    operating = {"new": {"config": "stock.yaml", "result": saved[1], "set": changes}}
    said = " ".join(map(str, bench(write(tmp_path, operating=operating)).design.notices))
    assert "no estimate of natural_mortality.deviations.sd" in said
    assert "recruitment.deviations.sd.start: The fit's estimate takes the place" in said


def test_a_dispersion_does_not_pass_to_another_distribution(tmp_path):
    def spring(distribution):
        return {"surveys": {"spring": {**AS_TOTAL, "composition": {"distribution": distribution}}}}

    same = {"config": "stock.yaml", "estimation": ["same"]}
    operating = {"fitted": same, "other": {**same, "set": spring("dirichlet")}}
    workbench = bench(write(tmp_path, spring("logistic_normal"), operating=operating))
    fitted, other = (cell.source.values for cell in workbench.design.cells)
    assert fitted.keys() - other.keys() == {"surveys.spring.composition.dispersion"}
    said = [notice.cause for notice in workbench.design.notices if "no estimate" in notice.cause]
    assert [cause.split(":")[0] for cause in said] == ["For other"]


def test_a_saved_fit_of_another_model_is_refused(tmp_path, saved):
    path = write(
        tmp_path, DETERMINISTIC, operating={"a": {"config": "stock.yaml", "result": saved[1]}}
    )
    with pytest.raises(otolith.InputError, match="a fit of another model"):
        bench(path)


@pytest.mark.parametrize(
    ("keys", "word", "said"),
    [
        ({"replicats": 3}, "replicats", "Did you mean 'replicates'"),
        ({"replicates": 0}, "replicates", "1 or more"),
        ({"peels": 19}, "peels", "at most 17"),
        ({"estimation": {"a": {"peels": 2}}}, "peels", "no retrospective analysis"),
        ({"peels": 2, "estimation": {"a": {"peels": 19}}}, "19", "at most 17"),
        ({"estimation": {}}, "estimation", "no estimation model"),
        ({"operating": {"a": {"values": "config"}}}, '"a"', "'config' is missing"),
        ({"operating": {"a": {"config": "gone.yaml"}}}, "gone", "gone.yaml"),
        ({"operating": {"a": unfitted(estimation=["sane"])}}, "estimation", "mean 'same'"),
        ({"operating": {"a": unfitted(adjust={"sane": {}})}}, "adjust", "mean 'same'"),
        ({"operating": {"a": unfitted(states="kept")}}, "kept", "no states to keep"),
        ({"operating": {"a": unfitted(observations=["sprung"])}}, "observations", "'spring'"),
        ({"operating": {"a": unfitted(observations=["catch"])}}, "observations", "newly drawn"),
        ({"operating": {"a": unfitted(set={"survivl": {}})}}, "survivl", "mean 'survival'"),
        ({"estimation": {"a": {"set": {"preset": "xsa"}}}}, "xsa", "not valid"),
        ({"estimation": {"a": {"set": {"fbar_ages": "2-3"}}}}, "fbar_ages", "ages 3-6"),
        ({"estimation": {"a": {"set": {"data": {"csv": "x.csv"}}}}}, "x.csv", "reads no files"),
    ],
)
def test_a_slip_is_refused_at_its_line(tmp_path, keys, word, said):
    path = write(tmp_path, **{"operating": {"truth": unfitted()}, **keys})
    with pytest.raises(otolith.InputError) as refusal:
        bench(path)
    (problem,) = refusal.value.problems
    assert said in str(problem)
    assert problem.location.file == path
    assert word in path.read_text().splitlines()[problem.location.line - 1]


def test_the_shipped_example_reads_without_a_notice(root):
    design = read_design(root / "configs/studies/survival.yaml", Runner())
    assert (len(design.cells), design.notices) == (4, [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("convergence.yaml", 4),
        ("studies/process-error.yaml", 21 * 8),
        ("studies/composition-likelihoods.yaml", 5 * 20),
        ("studies/thirteen-stocks.yaml", 13 * 4),
        ("studies/thirteen-stocks-variants.yaml", 13 * 5),
    ],
)
def test_the_papers_studies_have_all_their_cells(shared, root, name, cells):
    design = read_design(root / "benchmarks" / name, Runner())
    assert len({cell.key for cell in design.cells}) == cells
