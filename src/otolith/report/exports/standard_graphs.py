"""The XML that the ICES Standard Graphs database takes, with the fields that icesSAG knows."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from otolith.advice.aims import aim_of
from otolith.advice.basis import Basis
from otolith.advice.projection import Projector
from otolith.advice.reference import References
from otolith.assessment.catches import reported_catch
from otolith.assessment.fit import INTERVAL_LEVEL, Fit
from otolith.config.settings.targets import Target
from otolith.data.tabular.side_files import read_covariate
from otolith.data.written import Written
from otolith.errors import InputError, Location, Notice, suggest
from otolith.report.exports.xml_text import format_xml
from otolith.version import __version__

_REFERENCE_POINTS = (
    *("BMGT_lower", "BMGT", "BMGT_upper", "BMGTrange_low", "BMGTrange_high"),
    *("FMGTrange_low", "FMGTrange_high", "FMGT_lower", "FMGT", "FMGT_upper", "HRMGT"),
    *("MSYBtrigger", "FMSY", "MSYBesc", "Fcap", "Blim", "Bpa", "Flim", "Fpa"),
)
FIELDS = (
    *("StockCode", "AssessmentYear", "AssessmentComponent", "StockCategory"),
    *_REFERENCE_POINTS,
    *("Fage", "Flength", "RecruitmentLength"),
    *("CatchesLandingsUnits", "ConfidenceIntervalDefinition", "RecruitmentAge"),
    *("RecruitmentDescription", "RecruitmentUnits"),
    *("FishingPressureDescription", "FishingPressureUnits"),
    *("StockSizeDescription", "StockSizeUnits", "NameSystemProducedFile", "ContactPerson"),
    *(f"CustomLimit{part}{n}" for part in ("Value", "Name", "Notes") for n in range(1, 6)),
    *(f"CustomSeries{part}{n}" for part in ("Name", "Units") for n in range(1, 21)),
    *("Purpose", "ModelType", "ModelName"),
)
"""The fields that describe the stock, in the order of the format."""
_BOUNDS: dict[str, Literal["lower", "estimate", "upper"]] = {
    "Low_": "lower",
    "": "estimate",
    "High_": "upper",
}
_SERIES = {"recruitment": "Recruitment", "biomass": "TBiomass", "ssb": "StockSize"}
_CATCH_FIELDS = (
    *("Catches", "Landings", "LandingsBMS", "Discards", "LogbookRegisteredDiscards"),
    *("IBC", "Unallocated_Removals"),
)
_FURTHER_SERIES = (
    *(f"FishingPressure_{part}" for part in ("Landings", "Discards", "IBC", "Unallocated")),
    *(f"CustomSeries{n}" for n in range(1, 21)),
)
_FROM_FILES = (*_CATCH_FIELDS, *_FURTHER_SERIES)
"""The yearly fields that a user may give, each as a CSV file."""
_YEARLY = (
    *(prefix + name for name in _SERIES.values() for prefix in _BOUNDS),
    *_CATCH_FIELDS,
    *(f"{prefix}FishingPressure" for prefix in _BOUNDS),
    *_FURTHER_SERIES,
)
"""The fields of one year's row, in the order of the format."""
ByYear = dict[int, float]
_OF_THE_FIT = ("Fage", "RecruitmentAge", "ConfidenceIntervalDefinition", "NameSystemProducedFile")
_NEEDED = ("StockCode", "StockCategory", "ContactPerson", "ModelName")
_UNITS = ("CatchesLandingsUnits", "StockSizeUnits", "RecruitmentUnits")
_UNIT_CODES = {"thousands": "NE3", "millions": "NE6", "tonnes": "t"}
_CATCHES = {"catch": "Catches", "landings": "Landings", "discards": "Discards"}
_ROOT = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "ICES_Standard_Graphs.xsd",
}


def check_fields(fields: Mapping[str, object]) -> None:
    where = Location("--sag-field")
    for name, value in fields.items():
        if name not in FIELDS + _YEARLY:
            remedy = suggest(name, FIELDS + _FROM_FILES)
            raise InputError(f"There is no field '{name}'.", remedy, where)
        if name in _FROM_FILES:
            _given_series(name, value)
        elif name in _OF_THE_FIT + _YEARLY:
            raise InputError(f"{name} follows from the fit.", "Leave it out.", where)
        if name in (*_REFERENCE_POINTS, "AssessmentYear") and not _is_amount(value):
            raise InputError(f"{name} is '{value}'.", "Give a number, such as 0.25.", where)


def _given_series(name: str, file: object) -> ByYear:
    """The column of a CSV file that is named as the field."""
    series = read_covariate(Path(str(file)), name, cited_at=Location("--sag-field"))
    return dict(zip(series.years.tolist(), series.values.tolist(), strict=True))


def _is_amount(value: object) -> bool:
    try:
        return 0 <= float(str(value)) < np.inf
    except ValueError:
        return False


def standard_graphs(fit: Fit, fields: Mapping[str, object]) -> Written:
    """`fields` add to those that the fit and its config tell, or replace them."""
    check_fields(fields)
    known = {name: value for name, value in _known(fit).items() if value not in (None, "")}
    # icesSAG cannot read a file that lacks one of the needed fields, even an empty one.
    info, root = {**dict.fromkeys(_NEEDED, ""), **known, **fields}, Element("Assessment", _ROOT)
    for name in (name for name in FIELDS if name in info):
        SubElement(root, name).text = _text(info[name])
    columns = dict(_columns(fit))
    notices = _add_assessment_year(columns, fit, int(float(str(info["AssessmentYear"]))))
    columns |= {name: _given_series(name, fields[name]) for name in _FROM_FILES if name in fields}
    for year in sorted({year for by_year in columns.values() for year in by_year}):
        row = SubElement(root, "Fish_Data")
        SubElement(row, "Year").text = str(year)
        for name in _YEARLY:
            if np.isfinite(value := columns.get(name, {}).get(year, np.nan)):
                SubElement(row, name).text = _text(value)
    if lacking := [name for name in _NEEDED if name not in fields]:
        cause = f"Before an upload, ICES needs its own terms for {', '.join(lacking)}."
        notices.append(Notice(cause, "Give each as --sag-field NAME=VALUE."))
    if any(name not in info for name in _UNITS):
        notices.append(Notice("The XML lacks units.", "Set `data.units` in the config."))
    return Written({"standard_graphs.xml": format_xml(root)}, tuple(notices))


def _text(value: object) -> str:
    """Numbers never take an exponent."""
    if isinstance(value, float):
        return np.format_float_positional(value, precision=8, fractional=False, trim="-")
    return str(value)


def _known(fit: Fit) -> dict[str, object]:
    config, ages = fit.stock.config, fit.model.fbar_ages
    agreed = config.advice.reference_points.agreed
    numbers, biomass = (
        _UNIT_CODES.get(label.lower(), label)
        for label in (config.data.units.numbers, config.data.units.biomass)
    )
    return {
        "StockCode": config.name,
        "AssessmentYear": fit.series["catch"].years[-1] + 1,
        **{
            field: getattr(agreed, field.lower())
            for field in ("FMSY", "Fpa", "Flim", "Bpa", "Blim")
        },
        "MSYBtrigger": agreed.msy_btrigger,
        "Fage": f"{ages[0]}-{ages[-1]}" if len(ages) > 1 else ages[0],
        "CatchesLandingsUnits": biomass,
        "ConfidenceIntervalDefinition": f"{INTERVAL_LEVEL:.0%}",
        "RecruitmentAge": fit.model.data.ages[0],
        "RecruitmentDescription": "Recruitment",
        "RecruitmentUnits": numbers,
        "FishingPressureDescription": "F",
        "StockSizeDescription": "SSB",
        "StockSizeUnits": biomass,
        "NameSystemProducedFile": f"otolith {__version__}",
        "Purpose": "Advice",
        "ModelType": "A",
        "ModelName": "otolith",
    }


def _columns(fit: Fit) -> Iterator[tuple[str, ByYear]]:
    years = fit.model.data.years.tolist()
    for key, name in (_SERIES | {"fbar": "FishingPressure"}).items():
        # In a year with surveys but no catch yet, F is only the process's guess.
        shown = fit.series["catch"].years if key == "fbar" else years
        for prefix, bound in _BOUNDS.items():
            values = zip(years, getattr(fit.series[key], bound), strict=True)
            yield prefix + name, {year: value for year, value in values if year in shown}
    for part, catches in reported_catch(fit.model.data).items():
        yield _CATCHES[part], dict(zip(years, catches, strict=True))


def _add_assessment_year(columns: dict[str, ByYear], fit: Fit, year: int) -> list[Notice]:
    """ICES shows the stock in the year of the assessment. If the fit ends before, project it."""
    if year <= fit.model.data.years[-1]:
        return []
    lacking = f"The XML has no row for the assessment year {year}."
    if year > fit.model.data.years[-1] + 2:
        return [Notice(lacking, "That is more than two years after the data. Check it.")]
    if fit.stock.config.advice.projection.recruitment_age not in (None, fit.model.data.ages[0]):
        return [Notice(lacking, "The projection's `recruitment_age` is not that of the fit.")]
    ices = fit.stock.config.advice.ices
    try:
        references = References(Basis(fit))
        aim = aim_of((ices and ices.intermediate) or Target(fbar="status_quo"), references)
        aims = [aim] + [aim.carried_on()] * (year - references.basis.first_year)
        projected = Projector(references, year, seed=0).outcome(aims).series()
    except InputError as error:
        return [Notice(lacking, str(error))]
    for key, name in _SERIES.items():
        series = projected["total", None, key]
        for prefix, bound in _BOUNDS.items():
            future = dict(zip(series["years"], np.array(series[bound], float), strict=True))
            columns[prefix + name] = future | columns[prefix + name]
    cause = f"The stock in {year} is projected, with the recruitment of `advice.projection`."
    return [Notice(cause)]
