"""The page toolkit and the figures' style."""

import io
from types import SimpleNamespace

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from report.pages import FLEET, SURVEY, Read

from otolith.assessment.fit import Series
from otolith.report import marks
from otolith.report.charts import Panel, charts, cue
from otolith.report.page import (
    Flagged,
    Heading,
    Page,
    PageSection,
    Picture,
    Score,
    Scorecard,
    Table,
    Text,
    write_page,
)
from otolith.report.sections.advice import region


def picture(name, png=b""):
    return Picture(name, name, SimpleNamespace(png=png))


def pictures(*names):
    return Page("", [picture(name, str(n).encode()) for n, name in enumerate(names)], [])


def drawn(name="line", panels=1, **layout):
    panel = Panel(name, lambda axes: axes.plot([1, 2], [3, 4], label=name), name, name)
    return [part.drawing.png for part in charts(name, "", [panel] * panels, **layout)]


def test_every_place_for_text_is_escaped(tmp_path):
    bad = f'"></title>{FLEET}'
    table = Table(bad, [bad, bad], [[bad, Flagged(bad)]])
    blocks = [Heading(bad), Text(bad, "bad", [bad]), table, picture(bad)]
    blocks.append(Scorecard([Score(bad, bad, "bad", bad)]))
    page = Read(write_page(Page(bad, [], [PageSection(bad, blocks)]), tmp_path))
    assert "script" not in page.tags and page.texts.count(bad) == 13


def test_names_do_not_steer_or_share_files(tmp_path):
    names = ["../../up", "/up", "UP", "up--2", "up-2", "", "æ" * 300, "x" * 300]
    write_page(pictures(*names), tmp_path / "out")
    files = list(tmp_path.rglob("*.png"))
    assert {file.parent for file in files} == {tmp_path / "out" / "figures"}
    assert len({file.read_bytes() for file in files}) == len(names)


def test_only_the_earlier_pages_figures_are_removed(tmp_path):
    write_page(pictures("old", "kept"), tmp_path)
    for own in ("figures/mine.png", "beside.png"):
        (tmp_path / own).write_text("the user's")
    with open(tmp_path / "figures" / "index.csv", "a") as index:
        index.write("../beside.png,edited\n")
    write_page(pictures("kept", "new"), tmp_path)
    assert {p.stem for p in tmp_path.rglob("*.png")} == {"kept", "new", "mine", "beside"}


@pytest.mark.filterwarnings("error")
def test_names_are_drawn_as_they_are_written():
    # As mathematics the first would be refused, and the other two would look the same.
    assert len({drawn(name)[0] for name in (SURVEY, "$a b$", "$ab$", "鱈\x00")}) == 4


def test_figures_neither_follow_nor_change_the_users_settings():
    usual = drawn()
    with matplotlib.rc_context({"font.size": 30, "axes.facecolor": "red"}):
        before = dict(matplotlib.rcParams.copy())
        assert drawn() == usual
        assert dict(matplotlib.rcParams.copy()) == before


def test_many_panels_are_split_to_fit_on_paper():
    parts = drawn(panels=3, columns=1, height=4)
    sizes = [Image.open(io.BytesIO(part)).size for part in parts]
    assert len(sizes) == 2 and all(height / width < 1.3 for width, height in sizes)


def test_lines_that_share_a_colour_differ_in_another_way():
    looks = [cue(position) for position in range(35)]
    assert len({(look["color"], look["ls"]) for look in looks}) == 35
    assert len({cue(position, marker=True)["marker"] for position in range(8)}) == 8


def test_an_interval_may_run_off_the_top_but_a_line_may_not():
    axes = Figure().add_subplot()
    marks.estimate(axes, Series(np.array([1, 2]), np.array([1.0, 9.0]), np.array([0.3, 10.0])))
    marks.from_zero(axes)
    assert 9 < axes.get_ylim()[1] < 30


def test_the_kobe_region_is_the_95_percent_contour():
    status = {
        "ssb_ratio": {"estimate": 0.8, "log_se": 0.2},
        "f_ratio": {"estimate": 1.5, "log_se": 0.3},
        "correlation": -0.7,
    }
    gaps = np.log(region(status).T / [0.8, 1.5])
    precision = np.linalg.inv([[0.04, -0.042], [-0.042, 0.09]])
    assert np.einsum("ni,ij,nj->n", gaps, precision, gaps) == pytest.approx(5.9915, abs=1e-4)
