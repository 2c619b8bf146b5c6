"""`otolith report` and `otolith run`."""

import json
import shutil

import pytest
from cli.running import FAILS, cli
from report.pages import FLEET, SURVEY, TITLE, Read, value

import otolith
from otolith.report import stock

pytestmark = pytest.mark.slow

SAVED = ["osa", "retro", "jitter", "self_test", "hindcast", "leave_out", "profile"]
SAVED += ["refpoints", "projection"]


@pytest.fixture
def again(awkward, tmp_path):
    """The awkward config, and a copy of its results to change."""
    return awkward[0], shutil.copytree(awkward[1], tmp_path / "results")


def saved(folder, name):
    return json.loads((folder / f"{name}.json").read_text())


def edit(folder, name, **changes):
    (folder / f"{name}.json").write_text(json.dumps(saved(folder, name) | changes))


def test_the_page_has_the_numbers_of_the_result_files(awkward):
    _, results = awkward
    page = Read(results / "report.html")
    assert page.texts[0] == TITLE and page.texts[1].startswith("The fit converged.")
    assert "left out" not in page.text and "failed" not in page.text
    series, parts = saved(results, "results")["series"], ("estimate", "lower", "upper")
    last = [series[name][part][-1] for name in ("ssb", "fbar", "recruitment") for part in parts]
    assert [value(cell) for cell in page.row("2024")[:9]] == pytest.approx(last, rel=5e-3)
    rho = saved(results, "retro")["rho"]["ssb"]
    assert value(page.row("SSB (<i>t$)")[0]) == pytest.approx(rho, rel=5e-3)
    advised = saved(results, "projection")["ices"]["options"][0]
    assert value(page.row(advised["basis"])[0]) == pytest.approx(advised["catch"], abs=0.5)


def test_every_diagnostic_is_drawn_and_names_stay_text(awkward):
    config, results = awkward
    page, figures = Read(results / "report.html"), results / "figures"
    wanted = {"summary", "osa-bubbles", "process-qq", "retro", "self-test", "hindcast", "leave-out"}
    assert wanted | {"kobe", "equilibrium", "projections"} <= {p.stem for p in figures.iterdir()}
    assert {path.parent for path in config.parent.rglob("*.png")} == {figures}
    assert not page.tags & {"script", "b", "i"}
    assert {(FLEET, "catch"), (SURVEY, "index")} <= {tuple(row[:2]) for row in page.rows}


def test_results_of_another_fit_are_named_and_their_figures_go(again, undrawn):
    config, results = again
    for name in SAVED:
        edit(results, name, fingerprint="another")
    ran = cli("report", config, "-o", results, "--json")
    assert ran.code == 0 and ran.json["included"] == []
    assert list(ran.json["left_out"]) == [f"{name}.json" for name in SAVED]
    page = Read(results / "report.html")
    assert "retro.json: it is not a result" in page.text and "Mohn" not in page.text
    assert not (results / "figures" / "retro.png").exists()
    assert (results / "figures" / "residuals-bubbles.png").exists()


def test_advice_of_other_settings_is_left_out_and_so_is_a_damaged_file(again, undrawn):
    config, results = again
    edit(results, "retro", runs=3)
    (results / "osa.json").write_text("{")
    ran = cli("report", config, "-o", results, "--set", "advice.average_years=2024", "--json")
    assert set(ran.json["left_out"]) == {f"{name}.json" for name in [*SAVED[:2], *SAVED[-2:]]}
    assert ran.code == 0 and "jitter.json" in ran.json["included"]


def test_a_better_optimum_and_a_failed_peel_come_before_the_summary(again, undrawn):
    config, results = again
    edit(results, "jitter", better={"nll": 1.0, "replicate": 1, "config": "best.yaml"})
    edit(results, "retro", failure="Peel 2 broke.")
    assert cli("report", config, "-o", results).code == 0
    opening = Read(results / "report.html").text.partition("Stock summary")[0]
    assert "better optimum" in opening and "retro: Peel 2 broke." in opening


@pytest.mark.parametrize("command", ["report", "run"])
def test_a_failed_fit_says_so_first_and_spares_the_earlier_report(command, again, example, undrawn):
    _, results = again
    before = (results / "report.html").read_bytes()
    assert cli(command, example, "-o", results, *FAILS).code == 3
    assert (results / "report.html").read_bytes() == before
    page = Read(results / "not-converged" / "report.html")
    assert page.texts[1] == "The fit did not converge: do not use its estimates."
    assert "initial_numbers" in page.texts[2] and "Stock summary" not in page.text


def test_a_step_that_is_refused_does_not_stop_the_next(again, undrawn):
    config, results = again
    (results / "refpoints.json").unlink()
    listed = ["--set", "diagnostics.run=[profile]", "--set", "diagnostics.profile.parameters=[no]"]
    ran = cli("run", config, "-o", results, *listed, "--json")
    assert ran.code == 2 and list(ran.json["failures"]) == ["profile"]
    assert "refpoints.json" in ran.json["included"]
    assert "These steps failed.\nprofile: " in Read(results / "report.html").text


@pytest.mark.parametrize(("outcome", "code"), [(ZeroDivisionError("odd"), 70), (None, 3)])
def test_a_step_that_fails_sets_the_exit_code(outcome, code, again, undrawn, monkeypatch):
    config, results = again

    def diagnostic(name, *_, **__):
        if outcome and name == "jitter":
            raise outcome
        return saved(results, name) | {"failure": "odd"}

    monkeypatch.setattr("otolith.diagnostics.listed.diagnostic", diagnostic)
    ran = cli("run", config, "-o", results, "--set", "diagnostics.run=[retro, jitter]", "--json")
    assert ran.code == code and list(ran.json["failures"]) == ["retro", "jitter"]
    assert ran.err.count("odd") >= 2


def test_the_same_results_give_the_same_bytes(again):
    config, results = again
    reports = []
    for _ in range(2):
        assert cli("report", config, "-o", results).code == 0
        reports.append((results / "report.html").read_bytes())
    assert reports[0] == reports[1] and len(reports[0]) < 2e6


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("regions", {"summary-north", "retro-south", "fit-compositions", "f-by-fleet", "kobe"}),
        ("tags", {"fit-tags"}),
        ("fleet-sum", {"fit-at-age-total"}),
        ("effort", {"fit-totals"}),
    ],
)
def test_other_models_get_their_figures(name, figures, root, tmp_path):
    steps = [
        "diagnostics.run=[retro]",
        "diagnostics.retro.peels=1",
        "advice.average_years={last: 3}",
    ]
    steps = steps if name == "regions" else ["diagnostics.run=[]"]
    settings = [word for step in steps for word in ("--set", step)]
    ran = cli("run", root / "configs" / f"{name}.yaml", "-o", tmp_path, *settings, "--json")
    assert ran.code == 0 and ran.json["left_out"] == {}, ran.err
    assert figures <= {path.stem for path in (tmp_path / "figures").iterdir()}


def test_a_fit_that_stops_late_is_drawn_but_disowned(example, tmp_path):
    # A factor on every year of a survey cannot be told from its catchability.
    settings = ["surveys.spring.at_age.scaling=[{years: 2015+}]", "data.years=2015+"]
    fit = otolith.fit(otolith.load(example, settings))
    assert fit.optimum.stage in ("outer", "hessian")
    page = Read(stock.write_report(fit, tmp_path).path)
    assert "NOT CONVERGED. Stock summary." in page.texts
    assert not any(row[0] == "2024" for row in page.rows)


@pytest.mark.parametrize("name", ["retro", "hindcast", "leave_out"])
def test_a_refit_that_borrows_from_the_fit_says_so(name, again, undrawn):
    config, results = again
    edit(results, name, runs=[run | {"held": ["x.q"]} for run in saved(results, name)["runs"]])
    assert cli("report", config, "-o", results).code == 0
    assert "holds x.q at the fit's values" in Read(results / "report.html").text
