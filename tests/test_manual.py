"""The manual's generated pages are current, and its Python examples work."""

import re
import runpy
import sys

import numpy as np
import pytest

import otolith
from otolith.model import compositions, stock_recruit
from otolith.model.simulate import draw_data


def first_python_block(page):
    return re.search(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)[1]


def test_the_command_and_api_references_are_current(root):
    for path, text in runpy.run_path(str(root / "docs/generate_reference.py"))["pages"]().items():
        assert path.read_text("utf-8") == text, "run docs/generate_reference.py"


@pytest.mark.slow
def test_the_api_example_runs(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    otolith.init_example(tmp_path / "stock.yaml")
    (tmp_path / "example.py").write_text(first_python_block(root / "docs/api.md"))
    assert runpy.run_path("example.py")["fit"].converged
    assert (tmp_path / "results/results.json").is_file()


@pytest.fixture
def the_guides_likelihood(root, tmp_path, monkeypatch):
    (tmp_path / "lognormal.py").write_text(first_python_block(root / "docs/contributing.md"))
    monkeypatch.setattr(compositions, "__path__", [*compositions.__path__, str(tmp_path)])
    compositions.find.cache_clear()
    yield
    compositions.find.cache_clear()
    sys.modules.pop(f"{compositions.__name__}.lognormal", None)


@pytest.mark.slow
def test_one_new_file_serves_fit_simulation_and_residuals(root, the_guides_likelihood):
    overrides = ["survey_defaults.composition.distribution=lognormal"]
    fit = otolith.fit(otolith.load(root / "configs/wham.yaml", overrides)).required()
    name = next(iter(fit.stock.data.surveys))
    assert f"surveys.{name}.composition.dispersion" in fit.estimates

    drawn = draw_data(fit.model, fit.at, np.random.default_rng(1)).surveys[name].at_age
    np.testing.assert_allclose(np.nansum(drawn, axis=1)[np.isfinite(drawn).any(axis=1)], 1)

    lines = otolith.osa(fit).files()["osa.csv"].splitlines()
    residuals = [float(x.split(",")[-1]) for x in lines if x.startswith(f"{name},composition")]
    assert len(residuals) > 100
    assert np.std(residuals) == pytest.approx(1, abs=0.2)


@pytest.mark.slow
def test_one_new_class_serves_fit_reference_points_and_projections(root, tmp_path, monkeypatch):
    guide = (root / "docs/contributing.md").read_text("utf-8")
    (tmp_path / "guide.md").write_text(guide.split("## Adding a stock-recruit curve")[1], "utf-8")
    (tmp_path / "saturating.py").write_text(first_python_block(tmp_path / "guide.md"), "utf-8")
    monkeypatch.setattr(stock_recruit, "__path__", [*stock_recruit.__path__, str(tmp_path)])
    chosen = ["recruitment={model: curve, curve: saturating}"]
    fit = otolith.fit(otolith.load(root / "sample_data/example/stock.yaml", chosen)).required()

    alpha, beta = (np.exp(fit.estimates[f"recruitment.{key}"]) for key in ("alpha", "beta"))
    points = otolith.refpoints(fit)
    ssb, recruits = (points[key]["estimate"] for key in ("ssb_msy", "recruitment_msy"))
    assert recruits == pytest.approx(alpha * (1 - np.exp(-beta * ssb)) / beta)
    ahead = otolith.project(fit)["scenarios"]["fmsy"]
    ssb, recruits = ahead["ssb"]["estimate"][0], ahead["recruitment"]["estimate"][1]
    assert recruits == pytest.approx(alpha * (1 - np.exp(-beta * ssb)) / beta)
