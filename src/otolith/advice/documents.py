"""The results of advice as the documents `refpoints.json` and `projection.json`."""

from pathlib import Path
from typing import Any

import numpy as np

from otolith.advice.basis import Basis
from otolith.advice.ices import IcesTables, advice_year
from otolith.advice.projection import Projector, ScenarioProjection, scenarios
from otolith.advice.reference import References
from otolith.advice.status import statuses
from otolith.assessment.fit import INTERVAL_LEVEL, Fit
from otolith.assessment.posterior_draws import read_draws
from otolith.assessment.result_file import plain
from otolith.assessment.results import advice_stamp
from otolith.documents.advice import (
    AdviceHeader,
    AveragedYears,
    Estimate,
    ProjectedScenario,
    ProjectionDocument,
    RefpointsBasis,
    RefpointsDocument,
)
from otolith.errors import Notice

_CURVE_POINTS = 101


def _references(fit: Fit, mcmc: Path | str | None) -> References:
    return References(Basis(fit, None if mcmc is None else read_draws(fit, mcmc)))


def _header(basis: Basis, notices: list[Notice]) -> AdviceHeader:
    header: AdviceHeader = {
        **advice_stamp(basis.fit),
        "interval_level": INTERVAL_LEVEL,
        "notices": list(dict.fromkeys(map(str, notices))),
    }
    if basis.posterior is not None:
        header["mcmc_draws"] = n = len(basis.posterior)
        header["notices"].append(f"This rests on {n} draws of MCMC, not on the fit's estimates.")
    return header


def refpoints(fit: Fit, *, mcmc: Path | str | None = None) -> RefpointsDocument:
    """Reference points and stock status, as in `refpoints.json`.

    They have standard errors only if the fit has. `mcmc` is a folder with draws from the
    posterior, to start from in place of the estimates.
    """
    references = _references(fit, mcmc)
    basis, config = references.basis, references.config
    by_group: dict[str | None, dict[str, Estimate | None]] = {
        group: {key: x.summary(basis.uncertain)} for (group, key), x in references.unfished.items()
    }
    unsolved = {}
    for kind in references.kinds:
        solution = references.solution(kind)
        if isinstance(solution, str):
            unsolved[kind.f] = solution
            for own in by_group.values():
                own |= dict.fromkeys(kind.keys)
        else:
            for (group, key), x in solution.items():
                by_group[group][key] = x.summary(basis.uncertain)
    status = statuses(references)
    averaged: AveragedYears = plain(basis.conditions["reference"].described())
    settings: RefpointsBasis = {
        **averaged,
        "recruitment_years": fit.model.data.years[basis.recruitment_rows].tolist(),
        "reference_age": fit.model.data.ages[references.age],
        "spr_percent": config.spr_percent,
        "yield_of": config.yield_of,
    }
    body = {
        "settings": settings,
        **by_group.pop(None),
        "unsolved": unsolved,
        "by_stock": by_group,
        "given": references.given,
        "status": status.pop(None, None),
        "status_by_stock": status,
        "curve": _curve(references),
    }
    return plain(
        {**_header(basis, [*basis.conditions["reference"].notices, *references.notices]), **body}
    )


def _curve(references: References) -> dict[str, np.ndarray]:
    """Equilibrium values from no fishing to well past the reference points."""
    solutions = ((kind, references.solution(kind)) for kind in references.kinds)
    reach = [2 * s[None, kind.f].value for kind, s in solutions if not isinstance(s, str)]
    f = np.linspace(0, max([1.0, *reach]), _CURVE_POINTS)
    per_recruit = references.estimates
    state = per_recruit(f)
    curve = {
        "f": f,
        "fbar": per_recruit.fbar(f),
        "spr_ratio": state.ssb() / per_recruit.unfished().ssb(),
        "ssb_per_recruit": state.ssb() / state.recruitment(),
        "yield_per_recruit": state.catch() / state.recruitment(),
    }
    if references.has_curve:
        state = per_recruit(f, on_curve=True)
        curve |= {"ssb": state.ssb(), "yield": state.catch()}
    return curve


def project(fit: Fit, *, seed: int = 0, mcmc: Path | str | None = None) -> ProjectionDocument:
    """The content of `projection.json`: the scenarios and, with an `ices` block, catch options.

    `mcmc` is a folder with draws from the posterior, to start from in place of the estimates.
    """
    references = _references(fit, mcmc)
    basis, ices = references.basis, references.basis.config.ices
    listed = scenarios(references)
    years = [basis.first_year + n for n in range(len(next(iter(listed.values()))))]
    last_year = max(years[-1], advice_year(basis, ices) + 1 if ices else years[-1])
    projector = Projector(references, last_year, seed)
    config, assumed, limit = projector.config, projector.assumptions, projector.limit
    averaged: AveragedYears = plain(basis.conditions["future"].described(with_yearly=True))
    document: ProjectionDocument = {
        **_header(basis, [*basis.conditions["future"].notices, *assumed.notices]),
        "settings": {
            "method": config.method,
            "draws": config.draws if projector.simulates else None,
            "seed": seed if projector.simulates else None,
            "met_in": config.met_in,
            **averaged,
            "recruitment": {name: own.description for name, own in assumed.recruits.items()},
            "risk_below": {"name": limit.label, "value": limit.level.value} if limit else None,
            "base_year": basis.base_year,
            "rows_from_files": assumed.biology.from_files(),
        },
        "years": years,
        "scenarios": {name: _scenario(projector.outcome(aims)) for name, aims in listed.items()},
        "ices": IcesTables(projector, ices).document() if ices else None,
    }
    if config.recruitment_age is not None:
        document["settings"]["recruitment_age"] = config.recruitment_age
    return plain(document)


def _scenario(outcome: ScenarioProjection) -> ProjectedScenario:
    document: dict[str, Any] = {
        "targets": [aim.text for aim in outcome.aims],
        "unmet": outcome.unmet(),
        "risk": outcome.risk(outcome.years),
        "by_fleet": {},
        "by_stock": {},
    }
    for (group, name, what), series in outcome.series().items():
        own = document if name is None else document[f"by_{group}"].setdefault(name, {})
        own[what] = series
    return plain(document)
