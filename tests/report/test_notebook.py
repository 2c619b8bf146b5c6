"""The Python API as a notebook meets it."""

import nbformat
import numpy as np
import pandas as pd
import pytest
from cli.running import FAILS
from nbclient import NotebookClient

import otolith


@pytest.fixture(scope="module")
def fit(example):
    return otolith.fit(str(example))


def test_the_public_names_are_listed_and_exist():
    assert {"fit", "load", "tables", "InputError"} <= set(dir(otolith))
    assert all(getattr(otolith, name) is not None for name in otolith.__all__)


def test_a_fit_shows_itself_briefly_and_names_stay_text(example):
    fit = otolith.fit(otolith.load(example, "name=<b>cod", {"fbar_ages": np.int64(4)}))
    assert len(repr(fit)) < 120 and len(repr(fit.stock)) < 120 and "converged" in repr(fit)
    assert "&lt;b&gt;cod" in fit._repr_html_()
    assert f"{fit.series['ssb'].estimate[-1]:,.0f}" in fit._repr_html_()


def test_a_failed_fit_says_so_and_gives_no_table(example):
    failed = otolith.fit(otolith.load(example, FAILS[1::2]))
    assert "NOT CONVERGED" in repr(failed) and "<table" not in failed._repr_html_()
    with pytest.raises(otolith.NotConverged):
        failed.tables()


def test_tables_are_labelled_by_year_and_age(fit):
    tables, ssb = otolith.tables(fit), fit.series["ssb"]
    assert tables["ssb"].loc[2024, "upper"] == tables["summary"].loc[2024, "ssb_upper"]
    assert tables["ssb"].loc[2024, "upper"] == ssb.upper[-1]
    assert pd.DataFrame(ssb).set_index("year").equals(tables["ssb"])
    np.testing.assert_allclose(tables["numbers_at_age"][1], fit.series["recruitment"].estimate)
    np.testing.assert_allclose(
        tables["f_at_age"][[3, 4, 5, 6]].mean(axis=1), tables["fbar"].estimate
    )


def test_diagnostics_and_advice_give_tables_and_figures(fit):
    retro, points = otolith.retro(fit, peels=1), otolith.refpoints(fit)
    assert otolith.tables(retro)["runs"].loc[0, "terms.ssb"] == pytest.approx(retro["rho"]["ssb"])
    assert otolith.tables(points)["estimates"].loc["f40", "estimate"] == points["f40"]["estimate"]
    figures = otolith.figures(fit, retro=retro, refpoints=points)
    assert {"retro", "kobe", "catch-curves", "consistency-spring"} <= set(figures)
    estimate, reference = figures["summary"].axes[0].lines
    np.testing.assert_array_equal(estimate.get_ydata(), fit.series["ssb"].estimate)
    assert reference.get_ydata()[0] == pytest.approx(points["ssb40"]["estimate"])


def test_mistakes_are_named(fit, example):
    mistakes = {
        "Pass `otolith.fit": lambda: otolith.retro(fit.stock),
        "Pass it as `extra`": lambda: otolith.load(example, {"recruitment.model": "mean"}),
        "this is a dict": lambda: otolith.fit({"preset": "sam"}),
        "summary": lambda: fit.plot("sumary"),
        "not a result of this fit": lambda: fit.plot(retro={"fingerprint": "another"}),
    }
    for words, call in mistakes.items():
        with pytest.raises(otolith.InputError, match=words):
            call()


@pytest.mark.slow
def test_the_notebook_runs_and_shows_tables_and_figures(root, tmp_path):
    notebook = nbformat.read(root / "docs" / "notebook.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code"]
    assert all("text/html" in data or "image/png" in data for data in shown)
    assert sum("image/png" in data for data in shown) == 3
