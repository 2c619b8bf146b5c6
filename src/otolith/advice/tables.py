"""The documents of advice as tables for people, whatever shows them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from otolith.advice.reference import GIVEN_LABELS, LOCAL_PEAK, kinds
from otolith.advice.rounding import whole
from otolith.config.settings.spans import describe
from otolith.documents.advice import (
    AveragedYears,
    Estimate,
    ProjectedSeries,
    ProjectionBasis,
    ProjectionDocument,
    RefpointsDocument,
    StockStatus,
)

_BY_PART = {"by_fleet": ("catch", "Catch by fleet"), "by_stock": ("ssb", "SSB by stock")}
_BELOW_BLIM = {
    "rebuild": "F is lowered further, to zero if need be, to leave SSB at Blim in the year after",
    "zero": "the catch is zero while SSB is below Blim",
    "rule": "the same holds below Blim",
}


@dataclass(frozen=True)
class AdviceTable:
    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int = 1
    """How many of the first columns are words."""
    notes: list[str] = field(default_factory=list)


def estimates(values: Mapping[str, Any]) -> dict[str, Estimate]:
    """The reference points among a document's keys, where they have a solution."""
    return {key: x for key, x in values.items() if _has_interval(x)}


def projected(scenario: Mapping[str, Any]) -> dict[str, ProjectedSeries]:
    """The series among a scenario's keys."""
    return {key: x for key, x in scenario.items() if _has_interval(x)}


def _has_interval(value: object) -> bool:
    return isinstance(value, dict) and "log_se" in value


def _interval(estimate: float | None, lower: float | None, upper: float | None) -> str:
    shown = [whole(x) for x in (estimate, lower, upper)]
    return shown[0] if lower is None or shown[1] == shown[2] else "{} ({}-{})".format(*shown)


def _cell(value: Estimate | None) -> str:
    return _interval(value["estimate"], value["lower"], value["upper"]) if value else "-"


def _percent(probability: float | None) -> str:
    return "" if probability is None else f"{100 * probability:.1f}%"


def _fbar(document: RefpointsDocument | ProjectionDocument) -> str:
    settings = document["settings"]
    weighting = settings.get("fbar_weighting", "none")
    weighted = "" if weighting == "none" else f", weighted by {weighting}"
    return f"Fbar({describe(settings['fbar_ages'])}{weighted})"


def _averages(settings: AveragedYears) -> str:
    biology, fishery = (describe(settings[k]) for k in ("average_years", "selectivity_years"))
    given = f" Given instead: {', '.join(settings['given'])}." if settings["given"] else ""
    weights = describe(settings.get("catch_weight_years", []))
    apart = f", catch weights of {weights}" if weights not in ("", biology) else ""
    return f"Biology is the mean of {biology}{apart}, and selectivity of {fishery}.{given}"


def refpoints_tables(document: RefpointsDocument) -> list[AdviceTable]:
    settings, level = document["settings"], f"{document['interval_level']:.0%} intervals"
    points = kinds(settings["spr_percent"], "fmsy" in document)
    header = ["Point", f"F at age {settings['reference_age']}", _fbar(document), "SSB"]
    header.append("Yield" if settings["yield_of"] == "catch" else "Landings")

    def table(title: str, values: Mapping[str, Estimate | None], notes: list[str]) -> AdviceTable:
        rows = [
            [
                kind.label,
                *(_cell(values.get(key)) for key in (kind.f, kind.fbar, kind.ssb, kind.catch)),
            ]
            for kind in points
        ]
        spr0 = f"Unfished SSB per recruit is {_cell(values['spr0'])}."
        return AdviceTable(title, header, rows, notes=[*notes, spr0])

    notes = [
        f"There is no {kind.label}: {document['unsolved'][kind.f]}."
        for kind in points
        if kind.f in document["unsolved"]
    ]
    notes += [notice for notice in document["notices"] if LOCAL_PEAK in notice]
    but = ", but at FMSY that of the curve" if "fmsy" in document else ""
    notes += [
        _averages(settings),
        f"Recruitment is the mean of {describe(settings['recruitment_years'])}{but}.",
        *(["F is the sum of the regions' rates."] if document["by_stock"] else []),
    ]
    title = f"Reference points of {document['name']}, with {level}"
    tables = [table(title, estimates(document), notes)]
    for name, values in document["by_stock"].items():
        tables.append(table(f"Stock {name}, and the F of its region", values, []))
    if given := document["given"]:
        rows = [[GIVEN_LABELS[name], f"{value:,.10g}"] for name, value in given.items()]
        tables.append(
            AdviceTable(f"Given values, with F as {_fbar(document)}", ["Point", "Value"], rows)
        )
    return tables + ([_status(document, status)] if (status := document["status"]) else [])


def _status(document: RefpointsDocument, first: StockStatus) -> AdviceTable:
    header = [
        "Stock",
        f"F ({first['f_year']}) / {first['f_reference']}",
        f"SSB ({first['ssb_year']}) / {first['ssb_reference']}",
        *("Overfishing", "Overfished", "Both", "Neither"),
    ]
    named = [(document["name"], first), *document["status_by_stock"].items()]
    rows = [
        [
            name,
            *(_cell(status[key]) for key in ("f_ratio", "ssb_ratio")),
            *(_percent(status[key]) for key in ("p_overfishing", "p_overfished")),
            *(_percent(status["probabilities"][key]) for key in ("both", "neither")),
        ]
        for name, status in named
    ]
    limit = f"{first['overfished_below']:g} x {first['ssb_reference']}".removeprefix("1 x ")
    note = f"Probabilities that Fbar is above {first['f_reference']}, and SSB below {limit}."
    return AdviceTable("Status", header, rows, notes=[note])


def projection_tables(document: ProjectionDocument) -> list[AdviceTable]:
    """The scenarios, and then the ICES tables."""
    return [_scenarios(document), *_parts(document), *ices_tables(document)]


def unmet(document: ProjectionDocument) -> list[str]:
    """A sentence for each target of a scenario that cannot be met."""
    scenarios = document["scenarios"]
    return [f"{name}: {x['message']}" for name, own in scenarios.items() for x in own["unmet"]]


def _method(settings: ProjectionBasis) -> list[str]:
    recruitment = settings["recruitment"]
    method = "Values are deterministic; their uncertainty is by the delta method."
    if settings["method"] == "simulation":
        summary = "means" if settings["met_in"] == "mean" else "medians"
        method = f"Values are {summary} of {settings['draws']:,} draws"
        method += f", with seed {settings['seed']}."
    filed = ", ".join(
        f"{table.replace('_', ' ')} in {describe(years)}"
        for table, years in settings.get("rows_from_files", {}).items()
    )
    base_year, age = settings.get("base_year"), settings.get("recruitment_age")
    return [
        *([f"The projection starts from the estimates of {base_year}."] if base_year else []),
        _averages(settings),
        *([f"The data's own rows give {filed}."] if filed else []),
        *([] if age is None else [f"Recruits are shown at age {age}."]),
        *(
            f"Recruitment{f' of {name}' if len(recruitment) > 1 else ''} is {text}."
            for name, text in recruitment.items()
        ),
        method,
    ]


def _yearly(series: ProjectedSeries, row: int) -> str:
    return _interval(*(series[key][row] for key in ("estimate", "lower", "upper")))


def _scenarios(document: ProjectionDocument) -> AdviceTable:
    scenarios, limit = document["scenarios"], document["settings"]["risk_below"]
    columns = {"fbar": _fbar(document), "catch": "Catch", "ssb": "SSB", "recruitment": "Recruits"}
    if "weighted_f" in next(iter(scenarios.values())):
        columns["weighted_f"] = "Weighted F"
    discards = any(any(own["discards"]["estimate"]) for own in scenarios.values())
    split = ["landings", "discards"] if discards else []
    header = ["Scenario", "Year", "Target", *columns.values(), *(what.title() for what in split)]
    header += [f"P(SSB < {limit['name']})"] if limit else []
    rows = []
    for name, own in scenarios.items():
        series, missed = projected(own), {entry["year"] for entry in own["unmet"]}
        for row, year in enumerate(document["years"]):
            target = own["targets"][row] + (" (not met)" if year in missed else "")
            cells = [_yearly(series[what], row) for what in columns]
            cells += [whole(series[what]["estimate"][row]) for what in split]
            cells += [_percent(own["risk"][row] if own["risk"] else None)] if limit else []
            rows.append(["" if row else name, str(year), target, *cells])
    title = f"Projections of {document['name']}, with {document['interval_level']:.0%} intervals"
    return AdviceTable(title, header, rows, 3, unmet(document) + _method(document["settings"]))


def _parts(document: ProjectionDocument) -> Iterator[AdviceTable]:
    scenarios = document["scenarios"]
    for group in ("by_fleet", "by_stock"):
        what, title = _BY_PART[group]
        if names := list(next(iter(scenarios.values()))[group]):
            rows = [
                [
                    "" if row else name,
                    str(year),
                    *(_yearly(own[group][n][what], row) for n in names),
                ]
                for name, own in scenarios.items()
                for row, year in enumerate(document["years"])
            ]
            yield AdviceTable(title, ["Scenario", "Year", *names], rows, 2)


def ices_tables(document: ProjectionDocument) -> list[AdviceTable]:
    if not (ices := document["ices"]):
        return []
    year, names = ices["advice_year"], {"fbar": _fbar(document), "ssb": "SSB"}
    rows = [
        [
            f"{names.get(x['variable'], x['variable'].title())} ({x['year']})",
            x["note"],
            x["display"],
        ]
        for x in ices["intermediate"]
    ]
    notes = [entry["message"] for entry in ices["unmet"]]
    assumptions = AdviceTable(
        "Assumptions for the forecast", ["Variable", "Basis", "Value"], rows, 2, notes
    )

    limit = document["settings"]["risk_below"]
    columns = {
        "catch": f"Catch ({year})",
        "landings": "Landings",
        "discards": "Discards",
        "fbar": _fbar(document),
        "fbar_landings": "F landings",
        "fbar_discards": "F discards",
        "ssb": f"SSB ({year + 1})",
        "ssb_change": "% SSB change",
        "tac_change": "% TAC change",
        "advice_change": "% advice change",
    } | ({"risk": f"% risk SSB < {limit['name']}"} if limit else {})
    rows = [
        [
            x["basis"] + ("" if x["met"] else " (not met)"),
            *(x["display"][key] or "-" for key in columns),
        ]
        for x in ices["options"]
    ]
    changes = [f"SSB in {year + 1} is compared with {year}"]
    if ices["tac"]:
        changes.append(f"the {ices['tac_of']} with a TAC of {whole(ices['tac'])}")
    if ices["previous_advice"]:
        changes.append(f"the catch with advice of {whole(ices['previous_advice'])}")
    notes = [
        *(x["note"] for x in ices["options"] if x["note"]),
        f"The advice is FMSY x min(1, SSB / MSY Btrigger); {_BELOW_BLIM[ices['below_blim']]}.",
        f"{', '.join(changes)}.",
        *_method(document["settings"]),
    ]
    options = AdviceTable(f"Catch options for {year}", ["Basis", *columns.values()], rows, 1, notes)
    return [assumptions, options]
