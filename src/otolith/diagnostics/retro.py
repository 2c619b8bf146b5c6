"""The retrospective analysis: how estimates were revised as years of data were added."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from otolith.assessment.fit import Fit, Series
from otolith.assessment.result_file import plain
from otolith.config.settings.diagnostics import Peeling, overridden
from otolith.data.tabular.csv_text import format_csv
from otolith.diagnostics import refit
from otolith.diagnostics.peels import peeled, removed
from otolith.diagnostics.refit import HEADLINE
from otolith.diagnostics.runner import Runner
from otolith.documents.common import Numbers, or_nan, with_stocks
from otolith.documents.refits import (
    PeelTerms,
    ReducedRefit,
    Refit,
    RetroDocument,
    RetroPeel,
    RhoAdjusted,
)

_FEWEST_YEARS = 3
_DROPS = {
    "own_years": "Peel k drops each fleet's and survey's own last k years.",
    "model_years": "Peel k drops the model's last k years.",
}
_RHO = "Mohn's rho is the mean over peels of peel / full fit - 1, in the peel's last model year."


def retro(
    fit: Fit,
    *,
    peels: int | None = None,
    definition: Peeling | None = None,
    runner: Runner | None = None,
) -> RetroDocument:
    """Mohn's rho and each peel, as in `retro.json`. Rho is None unless every peel converged."""
    runner, years = runner or Runner(), fit.required().stock.data.years
    settings = overridden(fit.stock.config.diagnostics.retro, peels=peels, definition=definition)
    if settings.peels > (most := len(years) - _FEWEST_YEARS):
        cause = f"{settings.peels} peels of {len(years)} years leave too few to fit."
        raise settings.problem("peels", cause, f"Use at most {most}.")
    tasks = {
        f"peel {peel}": partial(_peel, peel, settings.definition)
        for peel in range(1, settings.peels + 1)
    }
    outcomes = runner.run("retro", tasks, fit, key=[refit.key_of(fit), settings.definition])
    full = refit.run_of(fit)
    found: list[ReducedRefit] = refit.runs_of(outcomes, removed=[], held=[])
    runs: list[RetroPeel] = [
        {"peel": peel, "year": years[-1] - peel, **_terms(run, full), **run}
        for peel, run in enumerate(found, 1)
    ]
    rho = _mean([run["terms"] for run in runs])
    rho_by_stock = {s: _mean([r["terms_by_stock"][s] for r in runs]) for s in fit.series_by_stock}
    failure = refit.failure_of(runs, "peel", "there is no rho")
    document: RetroDocument = {
        **refit.header_of("retro", fit, outcomes, failure),
        "peels": settings.peels,
        "definition": settings.definition,
        "method": f"{_DROPS[settings.definition]} {_RHO}",
        "rho": rho,
        "rho_by_stock": rho_by_stock,
        "n_converged": refit.n_converged(runs),
        "rho_of_converged": _mean([run["terms"] for run in runs if run["converged"]]),
        "adjusted": _adjusted(fit.series, rho),
        "adjusted_by_stock": {
            stock: _adjusted(own, rho_by_stock[stock]) for stock, own in fit.series_by_stock.items()
        },
        "runs": runs,
    }
    return refit.publish(runner, "retro", document, _tables)


def _peel(peel: int, definition: Peeling, full: Fit, _: object) -> ReducedRefit:
    stock = peeled(full.stock, peel, definition)
    result, held = refit.refit_on_less(stock, full)
    return {"removed": removed(full.stock, stock), "held": held, **refit.run_of(result)}


def _terms(run: Refit, full: Refit) -> PeelTerms:
    """A peel's last estimates, and their relative differences from the full fit's."""
    last: Numbers = dict.fromkeys(HEADLINE, np.nan)
    terms = {stock: dict(last) for stock in refit.by_stock(full)}
    for name in HEADLINE if run["converged"] else ():
        last[name] = run["series"][name]["estimate"][-1]
        for stock, own in refit.by_stock(run).items():
            change = refit.relative_change(own[name], refit.by_stock(full)[stock][name])
            terms[stock][name] = change[-1]
    return plain({**last, "terms": terms.pop(None), "terms_by_stock": terms})


def _mean(terms: list[Numbers]) -> Numbers:
    return {name: float(np.mean([or_nan(t[name]) for t in terms] or np.nan)) for name in HEADLINE}


@np.errstate(all="ignore")
def _adjusted(series: Mapping[str, Series], rho: Numbers) -> dict[str, RhoAdjusted]:
    found: dict[str, RhoAdjusted] = {}
    for name in HEADLINE:
        own = series[name]
        lower, upper = own.lower[-1], own.upper[-1]
        value = own.estimate[-1] / (1 + or_nan(rho[name]))
        found[name] = {
            "year": own.years[-1],
            "estimate": own.estimate[-1],
            "lower": lower,
            "upper": upper,
            "adjusted": value,
            "inside_interval": None if np.isnan(value + lower) else lower <= value <= upper,
        }
    return found


def _tables(document: RetroDocument) -> dict[str, str]:
    def terms() -> Iterator[tuple[object, ...]]:
        for run in document["runs"]:
            for stock, own in with_stocks(run["terms"], run["terms_by_stock"]).items():
                yield run["peel"], run["year"], run["converged"], stock, *own.values()

    columns = ["peel", "year", "converged", "stock", *(f"{name}_term" for name in HEADLINE)]
    return {
        "retro.csv": format_csv(columns, terms()),
        "retro_series.csv": refit.format_series(document["runs"], "peel"),
    }
