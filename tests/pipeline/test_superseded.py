"""Nothing outdated looks current, nothing is lost, and what version 0.1.0 saved still holds."""

import dataclasses
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from cli.running import cli, contents
from pydantic import Field, create_model

import otolith
from otolith.assessment import fingerprint, recognition, version_0_1
from otolith.assessment.inventory import INVENTORY, read_inventory
from otolith.assessment.results import header
from otolith.assessment.superseding import write_result
from otolith.report import charts

SAVED = Path(__file__).parent / "version-0.1.0"
OLD, RESULTS, ASIDE = contents(SAVED / "results"), Path("results"), Path("results/superseded/001")
OLD_FIT = json.loads(OLD["results.json"])
DRAWN = ["osa.json", "retro.json", "jitter.json", "refpoints.json", "projection.json"]
OTHER_MODEL = ("--set", "survival.deviations.sd=0.2")
OTHER_ADVICE = ("--set", "advice.reference_points.agreed.blim=190000")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAVED, tmp_path / "copy"))
    # Drawing would take most of the time.
    monkeypatch.setattr(charts, "_figure", lambda *_: None)
    monkeypatch.setattr(charts, "_png", lambda _: b"")


@pytest.fixture(scope="module")
def stock():
    return otolith.load(SAVED / "stock.yaml")


@pytest.fixture(scope="module")
def fresh(stock):
    return otolith.fit(stock)


@pytest.fixture(scope="module")
def other(fresh):
    return otolith.fit(otolith.load(SAVED / "stock.yaml", OTHER_MODEL[1:]), like=fresh)


def saved(path):
    return json.loads(Path(path).read_text("utf-8"))


def rewrite(path, old, new):
    text = Path(path).read_bytes()
    assert old in text
    Path(path).write_bytes(text.replace(old, new))


def test_the_report_is_drawn_from_the_files_of_version_0_1():
    ran = cli("report", "stock.yaml", "--json")
    assert (ran.code, ran.json["included"], ran.json["left_out"]) == (0, DRAWN, {})
    assert "Using the fit" in ran.err and OLD.items() <= contents(RESULTS).items()
    page = (RESULTS / "report.html").read_text("utf-8")
    assert OLD_FIT["fingerprint"][:16] in page


@pytest.mark.slow
def test_a_refit_after_an_upgrade_keeps_the_saved_fit_and_its_diagnostics_hold():
    ran = cli("fit", "stock.yaml")
    assert "The estimates are those of the fit that otolith 0.1.0 saved" in ran.err
    assert OLD.items() <= {*contents(RESULTS).items(), *contents(ASIDE).items()}
    assert contents(RESULTS)["retro.json"] == OLD["retro.json"]
    new = saved("results/results.json")
    assert (new["version"], new["fingerprint"]) == (otolith.__version__, OLD_FIT["fingerprint"])
    ran = cli("report", "stock.yaml", "--json")
    assert "Using the fit" in ran.err and ran.json["included"] == DRAWN


@pytest.mark.slow
def test_a_diagnostic_done_again_keeps_that_of_the_earlier_version():
    assert cli("retro", "stock.yaml", "--peels", 1).code == 0
    assert contents(ASIDE)["retro.csv"] == OLD["retro.csv"] != contents(RESULTS)["retro.csv"]
    assert saved("results/retro.json")["fingerprint"] == OLD_FIT["fingerprint"]
    assert contents(RESULTS)["results.json"] == OLD["results.json"]


@pytest.mark.slow
def test_numbers_that_an_upgrade_corrects_are_kept_and_the_change_is_said():
    wrong = saved("results/results.json")
    wrong["series"]["ssb"]["estimate"][-1] /= 1.25
    Path("results/results.json").write_text(json.dumps(wrong))
    ran = cli("report", "stock.yaml", "--json")
    assert "differ from the fit that otolith 0.1.0 saved by up to 25%" in ran.err
    assert saved(ASIDE / "results.json") == wrong and ran.json["included"] == []
    assert contents(ASIDE)["retro.json"] == OLD["retro.json"]


@pytest.mark.slow
def test_the_baseline_and_the_study_of_version_0_1_outlast_an_upgrade():
    (checked,) = cli("check", "stock.yaml", "--json").json["stocks"]
    assert checked["status"] == "passed" and checked["changed"]["config"] == []
    assert cli("study", "study.yaml", "-o", "study").code == 0
    assert contents(SAVED / "study").items() <= contents("study/superseded/001").items()
    assert contents(SAVED / "study/journal").items() <= contents("study/journal").items()


def test_the_hashes_of_version_0_1_hold(stock):
    assert fingerprint.data_hash(stock) == OLD_FIT["data_hash"]
    assert fingerprint.advice_hash(stock) == saved("results/projection.json")["advice_hash"]


def test_a_new_field_of_the_data_counts_only_where_it_is_used(stock):
    fields = [
        ("lengths", object, None),
        ("otoliths", dict, dataclasses.field(default_factory=dict)),
    ]
    later = dataclasses.make_dataclass(
        "Later", fields, bases=(type(stock.data),), frozen=True, kw_only=True
    )

    def hashed(**new):
        data = later(**vars(stock.data), **new)
        return fingerprint.data_hash(dataclasses.replace(stock, data=data))

    assert hashed() == OLD_FIT["data_hash"] != hashed(lengths=np.ones(3))
    assert hashed() != hashed(otoliths={"read": 1})


def test_a_new_key_of_advice_counts_only_where_it_is_used(stock):
    advice = stock.config.advice
    section = (type(advice.status), Field(default_factory=type(advice.status)))
    later = create_model("Advice", __base__=type(advice), buffer=(float, 1.0), more=section)

    def hashed(**new):
        config = stock.config.model_copy(update={"advice": later(**dict(advice), **new)})
        config.advice.more.place(("advice", "more"), {})
        return fingerprint.advice_hash(dataclasses.replace(stock, config=config))

    assert hashed() == fingerprint.advice_hash(stock) != hashed(buffer=0.9)


def test_a_key_that_a_preset_gains_is_no_change_of_the_config():
    stock = otolith.load("stock.yaml")
    stock.config.bias_correction.per_recruit = True
    assert recognition.same_inputs(OLD_FIT, stock)


def test_a_comment_in_the_config_is_no_change_of_it():
    rewrite("stock.yaml", b"preset: sam", b"preset: sam # as agreed")
    assert recognition.same_inputs(OLD_FIT, otolith.load("stock.yaml"))


def test_data_saved_again_or_laid_out_anew_are_the_same_but_not_both():
    laid_out_anew = OLD_FIT | {"data_hash": "another"}
    assert recognition.same_inputs(laid_out_anew, otolith.load("stock.yaml"))
    rewrite("stock.csv", b"\n", b"\r\n")
    stock = otolith.load("stock.yaml")
    assert recognition.same_inputs(OLD_FIT, stock)
    assert not recognition.same_inputs(laid_out_anew, stock)


@pytest.mark.parametrize(
    "change",
    [
        "bias_correction.per_recruit=true",
        "fbar_ages=2-6",
        "data.years=2015+",
        "fleets.catch.edits=[]",
        "survival.deviations.sd=0.2",
    ],
)
def test_a_changed_config_is_not_taken_for_the_saved_one(change):
    assert not recognition.same_inputs(OLD_FIT, otolith.load("stock.yaml", [change]))


def test_a_refit_moves_aside_all_that_rests_on_the_earlier_fit_and_says_so():
    assert cli("report", "stock.yaml").code == 0
    own = [
        "notes.txt",
        "profile.csv",
        "f_at_age_mine.dat",
        "figures/mine.png",
        "jitter-best-1.yaml",
    ]
    for name in own:
        (RESULTS / name).write_text("mine")
    shutil.copy("results/retro.json", "results/retro_backup.json")
    ran = cli("fit", "stock.yaml", *OTHER_MODEL)
    for said in (str(ASIDE), "projection.json", "standard_graphs.xml", "report.html"):
        assert said in ran.err
    assert OLD.items() <= contents(ASIDE).items() and (ASIDE / "figures/summary.png").exists()
    assert list(read_inventory(RESULTS)) == ["results"]
    of_the_fit = {"results.json", *version_0_1.TABLES["results"].split()}
    assert contents(RESULTS).keys() - of_the_fit == {*own[:3], own[-1], "retro_backup.json"}
    assert list(contents("results/figures")) == ["mine.png"]


@pytest.mark.slow
def test_files_are_told_by_their_text_where_there_is_no_record(fresh, other):
    otolith.write_report(fresh, RESULTS)
    (RESULTS / INVENTORY).unlink()
    for name in ("standard_graphs.xml", "stockplotr.csv"):
        (RESULTS / name).write_text("mine")
    otolith.save(other, RESULTS)
    assert (ASIDE / "report.html").exists() and not contents("results/figures")
    assert (
        contents(RESULTS)["standard_graphs.xml"] == contents(RESULTS)["stockplotr.csv"] == b"mine"
    )


def test_a_new_kind_of_result_joins_by_being_written(fresh, other, tmp_path):
    folder = otolith.save(fresh, tmp_path / "new")
    write_result(folder, "draws", {"draws/all.csv": "1"}, header(fresh))
    otolith.export(other, folder, ["sag"])
    otolith.save(other, folder)
    assert (folder / "superseded/001/draws/all.csv").exists() and not contents(folder / "draws")
    assert (folder / "standard_graphs.xml").exists()


def test_a_fit_that_outdates_nothing_moves_nothing(fresh, other, tmp_path):
    folder = otolith.save(other, tmp_path / "new")
    otolith.save(fresh, folder)
    otolith.export(fresh, folder)
    otolith.save(fresh, folder)
    assert not (folder / "superseded").exists() and (folder / "stockplotr.csv").exists()


@pytest.mark.slow
def test_another_optimum_of_the_same_config_is_another_fit(fresh, stock, tmp_path):
    name = fresh.model.layout.theta.names[0]
    held = otolith.fit(stock, like=fresh, hold={name: fresh.estimates[name] + 0.2})
    own = dataclasses.replace(fresh, saved_fingerprint=None)
    otolith.export(own, folder := otolith.save(own, tmp_path / "new"))
    assert "stockplotr.csv" not in contents(otolith.save(held, folder))


@pytest.mark.slow
def test_new_advice_moves_the_export_and_the_report_that_show_the_old():
    assert cli("report", "stock.yaml").code == 0
    ran = cli("refpoints", "stock.yaml", *OTHER_ADVICE)
    assert {"standard_graphs.xml", "report.html"} <= contents(ASIDE).keys() - contents(
        RESULTS
    ).keys()
    assert "made before the advice changed" in ran.err
    assert "projection.json and its tables were made with other settings" in ran.err
    assert {"stockplotr.csv", "retro.json", "projection.json"} <= contents(RESULTS).keys()


@pytest.mark.slow
def test_the_same_advice_again_moves_nothing(fresh, tmp_path):
    folder = otolith.save(fresh, tmp_path / "new")
    for command in ("export", "refpoints", "report", "refpoints"):
        assert cli(command, "stock.yaml", "-o", folder).code == 0
    assert not (folder / "superseded").exists()


def test_a_damaged_record_costs_nothing_and_names_no_file_outside(other):
    entry = {"files": ["../stock.csv"], "version": "0.2.0", "fingerprint": "another"}
    for text in (json.dumps({"draws": entry}), "{"):
        (RESULTS / INVENTORY).write_text(text)
        otolith.save(other, RESULTS)
    assert Path("stock.csv").exists() and OLD.items() <= contents(ASIDE).items()
