"""The stochastic reference points, with their stock-recruit, yield and risk figures."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from otolith.advice.eqsim.points import LIMIT_RISK, PRECAUTIONARY_RISK
from otolith.advice.eqsim.tables import eqsim_tables
from otolith.assessment.fit import Fit
from otolith.documents.common import Number
from otolith.documents.eqsim import EqsimDocument, SimulatedRange
from otolith.report import marks
from otolith.report.charts import BLACK, BLUE, GREY, Panel, charts, cue
from otolith.report.labels import Labels
from otolith.report.page import Block, Heading
from otolith.report.sections.advice import advice_tables

_RUNS = {
    "rule": "With error and the rule",
    "msy": "With error, without the rule",
    "limit": "Hockey stick at Blim, no error or rule",
}
_DASHES = ("-", "--", ":")


def stochastic_points(fit: Fit, document: EqsimDocument) -> Iterator[Block]:
    labels, yield_of = Labels(fit), document["settings"]["yield_of"]
    yield Heading("Stochastic reference points")
    yield from advice_tables(fit, document["notices"], eqsim_tables(document))
    pairs = Panel("", partial(_stock_recruit, document), labels("ssb"), labels("recruitment"))
    caption = (
        "The stock-recruit pairs, marked with the year of SSB, and the best fit of each curve with "
        "its share of the samples. The band holds 90% of the recruitment that is simulated."
    )
    yield from charts("eqsim-stock-recruit", caption, [pairs], height=3.4)
    weight = labels.with_unit(yield_of.capitalize(), "biomass")
    panels = [
        Panel("Yield", partial(_yield, document), labels("fbar"), weight),
        Panel("SSB", partial(_ssb, document), labels("fbar"), labels("ssb")),
    ]
    caption = (
        "Long-term yield and SSB at a constant intended F, with error and without the rule. "
        "FMSY and its range are those after the cap by Fp05."
    )
    yield from charts("eqsim-yield", caption, panels, height=2.8)
    risk = Panel("", partial(_risk, document), labels("fbar"), "Risk of SSB below Blim")
    caption = "The long-term risk. Fp05 has a risk of 5% with the rule, and Flim one of 50%."
    yield from charts("eqsim-risk", caption, [risk], height=2.8)


def _verticals(axes: Axes, places: Mapping[str, Number]) -> None:
    for (label, x), dashes in zip(places.items(), _DASHES, strict=False):
        if x is not None:
            axes.axvline(x, color=BLACK, lw=0.8, ls=dashes, label=label)


def _median_and_band(axes: Axes, x: list[float], spread: SimulatedRange) -> None:
    marks.band(axes, x, spread["p05"], spread["p95"], label="5% to 95%")
    axes.plot(x, spread["p50"], color=BLUE, label="Median")


def _stock_recruit(document: EqsimDocument, axes: Axes) -> None:
    pairs, grid, points = document["pairs"], document["predicted"]["ssb"], document["points"]
    _median_and_band(axes, grid, document["predicted"]["recruitment"])
    for position, (name, curve) in enumerate(document["curves"].items(), 1):
        label = f"{name} ({curve['share']:.0%})"
        axes.plot(grid, curve["recruitment"], lw=1, label=label, **cue(position))
    ssb, recruits, fitted = (np.array(pairs[key]) for key in ("ssb", "recruitment", "fitted"))
    marks.observed(axes, ssb[fitted], recruits[fitted], label="")
    if not fitted.all():
        axes.plot(ssb[~fitted], recruits[~fitted], "x", color=GREY, label="Left out")
    axes.set_xlim(0, grid[-1])
    marks.from_zero(axes)
    marks.mark_years(axes, pairs["ssb_years"], ssb, recruits)
    _verticals(axes, {"Blim": points["blim"], "Bpa": points["bpa"]})


def _yield(document: EqsimDocument, axes: Axes) -> None:
    run, points = document["runs"]["msy"], document["points"]
    spread = run["catch"] if document["settings"]["yield_of"] == "catch" else run["landings"]
    _median_and_band(axes, run["fbar"], spread)
    marks.from_zero(axes)
    _verticals(axes, {"FMSY": points["fmsy"], "FMSY range": points["fmsy_lower"]})
    if points["fmsy_upper"] is not None:
        axes.axvline(points["fmsy_upper"], color=BLACK, lw=0.8, ls=_DASHES[1])


def _ssb(document: EqsimDocument, axes: Axes) -> None:
    run, points = document["runs"]["msy"], document["points"]
    _median_and_band(axes, run["fbar"], run["ssb"])
    marks.from_zero(axes)
    _verticals(axes, {"FMSY": points["fmsy"]})
    axes.axhline(points["blim"], lw=1, label="Blim", **cue(1))


def _risk(document: EqsimDocument, axes: Axes) -> None:
    for position, (name, label) in enumerate(_RUNS.items()):
        run = document["runs"][name]
        axes.plot(run["fbar"], run["risk"], label=label, **cue(position))
    for level in (PRECAUTIONARY_RISK, LIMIT_RISK):
        marks.reference_line(axes, level)
    points = document["points"]
    _verticals(axes, {"FMSY": points["fmsy"], "Fp05": points["fp05"], "Flim": points["flim"]})
    axes.set_ylim(0, 1)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
