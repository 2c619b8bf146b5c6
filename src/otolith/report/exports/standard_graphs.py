"""The XML that the ICES Standard Graphs database takes, with the fields that icesSAG knows."""

from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from otolith.assessment.catches import reported_catch
from otolith.assessment.fit import INTERVAL_LEVEL, Fit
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
    *("Fage", "CatchesLandingsUnits", "ConfidenceIntervalDefinition", "RecruitmentAge"),
    *("RecruitmentDescription", "RecruitmentUnits"),
    *("FishingPressureDescription", "FishingPressureUnits"),
    *("StockSizeDescription", "StockSizeUnits", "NameSystemProducedFile", "ContactPerson"),
    *(f"CustomLimit{part}{n}" for part in ("Value", "Name", "Notes") for n in range(1, 6)),
    *("Purpose", "ModelType", "ModelName"),
)
"""The fields that describe the stock, in the order of the format."""
_OF_THE_FIT = ("Fage", "RecruitmentAge", "ConfidenceIntervalDefinition", "NameSystemProducedFile")
_NEEDED = ("StockCode", "StockCategory", "ContactPerson", "ModelName")
_UNITS = ("CatchesLandingsUnits", "StockSizeUnits", "RecruitmentUnits")
_UNIT_CODES = {"thousands": "NE3", "millions": "NE6", "tonnes": "t"}
_SERIES = {"recruitment": "Recruitment", "biomass": "TBiomass", "ssb": "StockSize"}
_CATCHES = {"catch": "Catches", "landings": "Landings", "discards": "Discards"}
_ROOT = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "ICES_Standard_Graphs.xsd",
}


def check_fields(fields: Mapping[str, object]) -> None:
    where = Location("--sag-field")
    for name, value in fields.items():
        if name not in FIELDS:
            raise InputError(f"There is no field '{name}'.", suggest(name, FIELDS), where)
        if name in _OF_THE_FIT:
            raise InputError(f"{name} follows from the fit.", "Leave it out.", where)
        if name in (*_REFERENCE_POINTS, "AssessmentYear") and not _is_amount(value):
            raise InputError(f"{name} is '{value}'.", "Give a number, such as 0.25.", where)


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
    for year in fit.model.data.years.tolist():
        row = SubElement(root, "Fish_Data")
        SubElement(row, "Year").text = str(year)
        for name, by_year in columns.items():
            if np.isfinite(value := by_year.get(year, np.nan)):
                SubElement(row, name).text = _text(value)
    notices = []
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


def _columns(fit: Fit) -> Iterator[tuple[str, dict[int, float]]]:
    def with_interval(
        key: str, name: str, years: np.ndarray
    ) -> Iterator[tuple[str, dict[int, float]]]:
        series = fit.series[key]
        for prefix, values in (
            ("Low_", series.lower),
            ("", series.estimate),
            ("High_", series.upper),
        ):
            yield (
                prefix + name,
                {y: x for y, x in zip(series.years, values, strict=True) if y in years},
            )

    years = fit.model.data.years
    for key, name in _SERIES.items():
        yield from with_interval(key, name, years)
    for part, values in reported_catch(fit.model.data).items():
        yield _CATCHES[part], dict(zip(years, values, strict=True))
    # In a year with surveys but no catch yet, F is only the process's guess.
    yield from with_interval("fbar", "FishingPressure", fit.series["catch"].years)
