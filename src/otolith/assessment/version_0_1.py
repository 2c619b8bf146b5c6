"""What version 0.1.0 hashed and wrote, so that its folders are still recognised.

These lists are a record: a new key, field or file never joins them.
"""

import re
from pathlib import Path

from otolith.data.stock import FleetData

VERSION = "0.1.0"

_DATA_FIELDS = (
    "name region years ages at_age at_age_units total total_units cv sample_size weight "
    "at_age_weighting at_age_variance total_weighting total_variance landed_fraction "
    "landing_weight discard_weight killed_fraction discards effort time natural_mortality "
    "maturity stock_weight spawning_weight f_before_spawning m_before_spawning length values sd "
    "release_year recapture_year year_class scanned released recaptured kind stocks fleets "
    "surveys fleet_sums covariates tags"
)
"""The fields of all parts of the data."""

ADVICE_KEYS = {
    "LastYears": "last",
    "GivenBiology": "natural_mortality maturity stock_weight spawning_weight",
    "GivenFleet": "selectivity catch_weight landed_fraction landing_weight discard_weight",
    "AgreedPoints": "fmsy fmsy_lower fmsy_upper fpa flim ssb_msy msy_btrigger bpa blim",
    "ReferencePoints": "average_years selectivity_years spr_percent recruitment_years yield_of "
    "agreed",
    "Status": "fbar ssb overfished_below",
    "Rule": "fbar trigger origin below_limit limit ssb_year",
    "Target": "fbar f last_f previous_f catch landings ssb rule times met_in",
    "FutureRecruitment": "model years known",
    "Projection": "average_years selectivity_years years scenarios method draws met_in "
    "recruitment recruitment_by_stock covariates natural_mortality mortality_of "
    "fishing_deviations status_quo_years max_fbar risk_below",
    "Ices": "advice_year intermediate below_blim ssb_year tac tac_of tac_steps previous_advice "
    "fbar_steps options",
    "Advice": "average_years selectivity_years biology stocks fleets reference_points status "
    "projection ices",
}
"""The keys of each section of `advice`, in order, by the name that its class has today."""

TABLES = {
    "results": "summary.csv numbers_at_age.csv f_at_age.csv f_by_fleet.csv parameters.csv "
    "fitted.csv summary_by_stock.csv numbers_by_stock.csv",
    "osa": "osa.csv process_residuals.csv",
    "retro": "retro.csv retro_series.csv",
    "jitter": "jitter.csv",
    "self_test": "self_test.csv self_test_parameters.csv self_test_runs.csv",
    "simulate": "simulate.csv",
    "hindcast": "hindcast.csv hindcast_predictions.csv",
    "leave_out": "leave_out.csv leave_out_series.csv",
    "profile": "profile.csv",
    "refpoints": "refpoints.csv refpoints.md per_recruit.csv",
    "projection": "projection.csv projection.md intermediate_year.csv catch_options.csv",
    "study": "replicates.csv study_parameters.csv study_predictions.csv",
}
"""The files that may go with each NAME.json."""

_SIGNATURES = {
    "sag": ("standard_graphs.xml", b"<NameSystemProducedFile>otolith"),
    "stockplotr": ("stockplotr.csv", b"\nTIME_SERIES,spawning_biomass,NA,time,"),
    "lowestoft": ("*_at_age*.dat", b", estimated by otolith"),
    "report.html": ("report.html", b"<footer>Written by otolith"),
    "study.html": ("study.html", b"<footer>Written by otolith"),
}
_FIGURES = {"report.html": "figures", "study.html": "study_figures"}
_ESTIMATES = re.compile(r"(numbers|f)_at_age(_[A-Za-z0-9]+)?\.dat")
_LISTED = re.compile(r"^([a-z0-9-]+\.png),", re.MULTILINE)
SIGNED = tuple(_SIGNATURES)
"""The exports and pages. They have no JSON file, and are told from a user's files by their text."""


def data_fields(part: object) -> set[str]:
    """Only a stock had `f_before_spawning`."""
    fields = set(_DATA_FIELDS.split())
    return fields - {"f_before_spawning"} if isinstance(part, FleetData) else fields


def signed_files(folder: Path, name: str) -> list[str]:
    """The files of an export or a page, if otolith wrote them."""
    pattern, signature = _SIGNATURES[name]
    files = [
        path.name
        for path in sorted(folder.glob(pattern))
        if path.name == pattern or _ESTIMATES.fullmatch(path.name)
        if path.is_file() and signature in path.read_bytes()
    ]
    if files and name in _FIGURES and (index := folder / _FIGURES[name] / "index.csv").is_file():
        listed = _LISTED.findall(index.read_text("utf-8", "replace"))
        files += [f"{_FIGURES[name]}/{file}" for file in (index.name, *listed)]
    return files
