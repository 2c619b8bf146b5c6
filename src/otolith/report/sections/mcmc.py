"""The posterior beside the Laplace approximation."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from otolith.assessment.fit import Fit, Series
from otolith.documents.common import HEADLINE, with_stocks
from otolith.documents.mcmc import McmcDocument, PosteriorSeries
from otolith.report import marks, mcmc_tables
from otolith.report.charts import VERMILION, Panel, charts
from otolith.report.labels import Labels, of_stock, total_and_stocks
from otolith.report.page import Block, Heading, Table, Text

_COLUMNS = ("name", "median", "lower", "upper", "estimate", "laplace_lower", "laplace_upper")


def posterior(fit: Fit, document: McmcDocument) -> Iterator[Block]:
    yield Heading("MCMC")
    yield Text(mcmc_tables.mixing(document), items=mcmc_tables.priors(document))
    if document["notices"]:
        yield Text("About these draws:", "warning", document["notices"])
    labels, sampled = Labels(fit), with_stocks(document["series"], document["series_by_stock"])
    panels = [
        Panel("", partial(_both, own[name], sampled[stock][name]), y=of_stock(labels(name), stock))
        for stock, own in total_and_stocks(fit)
        for name in HEADLINE
    ]
    mark = "" if document["converged"] else "NOT CONVERGED. "
    caption = (
        f"{mark}The fit with its 95% Laplace interval as a band, and the posterior's median and "
        "95% interval as broken lines. Where they agree, the approximation holds for this stock."
    )
    yield from charts("mcmc", caption, panels)
    title, header, rows = mcmc_tables.last_year(fit, document)
    yield Table(f"{mark}{title}.", header, rows)
    yield Table(
        f"{mark}Posterior and Laplace 95% intervals of the parameters, in their own units.",
        ["Parameter", *mcmc_tables.SIDE_BY_SIDE, "R-hat", "ESS"],
        [[own.get(key) for key in (*_COLUMNS, "rhat", "ess")] for own in document["parameters"]],
    )


def _both(laplace: Series, sampled: PosteriorSeries, axes: Axes) -> None:
    marks.estimate(axes, laplace, label="Fit")
    years = sampled["years"]
    axes.plot(years, marks.floats(sampled["median"]), "--", color=VERMILION, label="Posterior")
    for end in (sampled["lower"], sampled["upper"]):
        axes.plot(years, marks.floats(end), ":", color=VERMILION, lw=1, label="Its 95% interval")
    marks.from_zero(axes)
