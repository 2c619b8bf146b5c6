"""Whole studies: their numbers, their files, and the ways to run them."""

import os
import signal

import numpy as np
import pytest
from cli.running import cli
from study.studies import AS_TOTAL, DETERMINISTIC, bench, numbers, rows, seen_by, unfitted, write

import otolith
from otolith.diagnostics.runner import Runner

ODD_NAME = "=<b>[red]../x"


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    """A study's file, its folder of results, and its document from the command line."""
    folder = tmp_path_factory.mktemp("study")
    held = {"recruitment": {"deviations": {"sd": 0.4}}}
    path = write(folder, estimation={"same": {}, ODD_NAME: {"set": held}})
    ran = cli("study", path, "-o", folder / "out", "--json")
    assert ran.code == 0, ran.err
    return path, folder / "out", ran.json


def test_a_row_is_an_ordinary_fit_of_its_data_set_judged_against_the_truth(local):
    path, out, _ = local
    workbench = bench(path)
    fit, true = otolith.fit(seen_by(workbench, 0, 2)), workbench.data_set(0, 2).series
    row, ssb = rows(out / "replicates.csv")[1], fit.series["ssb"]
    assert list(row.values())[:4] == ["truth", "same", "2", "true"]
    # To the last bit, so the recording that it borrowed gave it no start.
    assert (float(row["nll"]), int(row["iterations"])) == (fit.nll, fit.optimum.iterations)
    assert float(row["ssb_error"]) == pytest.approx(ssb.estimate[-1] / true["ssb"][-1] - 1)
    assert row["ssb_covered"] == str(ssb.lower[-1] < true["ssb"][-1] < ssb.upper[-1]).lower()
    assert float(row["ssb_trend_true"]) == pytest.approx(true["ssb"][-1] / true["ssb"][-11])
    assert float(row["recent_recruitment_true"]) == pytest.approx(true["recruitment"][-3:].mean())


def test_names_stay_text_and_comparable_models_are_ranked(local):
    _, out, document = local
    assert rows(out / "replicates.csv")[-1]["estimation"] == f"'{ODD_NAME}"
    page = (out / "study.html").read_text()
    assert "&lt;b&gt;" in page and "<b>[red]" not in page
    assert sum(cell["aic"]["chosen"] for cell in document["cells"]) == pytest.approx(1)


@pytest.mark.slow
def test_two_processes_give_the_same_numbers(local):
    path, _, document = local
    assert numbers(otolith.run_study(path, runner=Runner(jobs=2))) == numbers(document)


def test_an_interrupted_study_resumes_to_the_same_numbers(local, tmp_path):
    path, out, document = local

    def interrupt(label, done, total):
        if (label, done) == ("study", 3):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        otolith.run_study(path, runner=Runner(folder=tmp_path, progress=interrupt))
    heard = []
    runner = Runner(folder=tmp_path, progress=lambda *news: heard.append(news))
    assert numbers(otolith.run_study(path, runner=runner)) == numbers(document)
    assert heard == [("operating", 1, 1), ("study", 3, 4), ("study", 4, 4)]
    assert (tmp_path / "replicates.csv").read_text() == (out / "replicates.csv").read_text()


@pytest.mark.parametrize(
    ("flags", "kept"),
    [
        ({"replicates": 3}, 4),
        ({"overrides": ["estimation.same.set.recruitment.model=mean"]}, 2),
        ({"overrides": ["operating.truth.states=kept"]}, 0),
        ({"overrides": ["peels=1"]}, 0),
        ({"seed": 1}, 0),
        ({"strict": True}, 0),
    ],
)
def test_a_changed_study_keeps_just_the_fits_that_still_hold(local, flags, kept):
    def stop(label, done, total):
        if label == "study":
            raise KeyboardInterrupt(done)

    with pytest.raises(KeyboardInterrupt) as stopped:
        otolith.run_study(local[0], runner=Runner(folder=local[1], progress=stop), **flags)
    assert stopped.value.args == (kept,)


def test_failed_fits_are_shown_and_the_study_still_ends_well(tmp_path):
    blind = {"fleets": {"catch": {"edits": [{"years": 2005, "ages": "7-8", "drop": True}]}}}
    blind["survey_defaults"] = {"edits": [{"years": 2005, "drop": True}]}
    path = write(tmp_path, operating={"truth": unfitted()}, estimation={"blind": {"set": blind}})
    ran = cli("study", path, "-o", tmp_path, "--replicates", 1)
    assert (ran.code, "0 of 1 fits converged" in ran.out) == (0, True)
    (row,) = rows(tmp_path / "replicates.csv")
    assert (row["converged"], row["ssb_estimate"]) == ("false", "")
    assert "never observed" in row["message"]
    assert "never observed" in (tmp_path / "study.html").read_text()


@pytest.mark.slow
def test_other_likelihoods_are_not_ranked_and_an_absent_variance_is_pinned(tmp_path):
    operating = {"truth": {"config": "stock.yaml", "set": DETERMINISTIC}}
    estimation = {"same": {}, "totals": {"set": {"survey_defaults": AS_TOTAL}}}
    path = write(tmp_path, operating=operating, estimation=estimation, replicates=4)
    same, totals = otolith.run_study(path)["cells"]
    assert (same["n_converged"], totals["n_converged"]) == (4, 4)
    assert same["aic"] is totals["aic"] is None
    assert same["pinned"]["survival.deviations.sd"] > 0
    strict = otolith.run_study(path, ["operating.truth.estimation=[same]"], strict=True)
    assert strict["cells"][0]["n_pinned"] == 0


@pytest.mark.slow
def test_a_real_stock_has_the_rho_and_predictions_of_its_own_commands(tmp_path):
    path = write(tmp_path, stocks={"real": {"config": "stock.yaml"}}, peels=2, withheld_years=2)
    document = otolith.run_study(path, runner=Runner(folder=tmp_path))
    fit, (row,) = otolith.fit(otolith.load(tmp_path / "stock.yaml")), document["runs"]
    assert row["rho_ssb"] == pytest.approx(otolith.retro(fit, peels=2)["rho"]["ssb"])
    assert (row["ssb_estimate"], row["ssb_error"]) == (fit.series["ssb"].estimate[-1], None)
    table = rows(tmp_path / "study_predictions.csv")
    surveys = fit.stock.data.surveys.values()
    assert sorted(float(r["observed"]) for r in table) == pytest.approx(
        sorted(x for survey in surveys for x in survey.at_age[-2:].ravel() if x > 0)
    )
    residuals = np.log([float(r["observed"]) / float(r["predicted"]) for r in table])
    assert row["prediction_rmse"] == pytest.approx(np.sqrt(np.mean(residuals**2)))
    assert "Over all real stocks" in otolith.study_report(document, tmp_path).read_text()


@pytest.mark.slow
@pytest.mark.parametrize("kill", [False, True])
def test_a_cluster_gives_the_same_numbers(local, tmp_path, kill):
    distributed = pytest.importorskip("distributed")
    path, _, document = local
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path),
    )
    with cluster, distributed.Client(cluster, set_as_default=False) as client:
        killed = []

        def progress(label, done, total):
            if kill and (label, done) == ("study", 1):
                busy = next(address for address, tasks in client.processing().items() if tasks)
                (nanny,) = (n for n in cluster.workers.values() if n.worker_address == busy)
                killed.append(nanny.pid)
                os.kill(nanny.pid, signal.SIGKILL)

        runner = Runner(scheduler=cluster.scheduler_address, progress=progress)
        assert numbers(otolith.run_study(path, runner=runner)) == numbers(document)
    assert len(killed) == kill
