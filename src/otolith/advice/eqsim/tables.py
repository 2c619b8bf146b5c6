"""`eqsim.json` as tables for people, as a block for the config, and as files."""

from collections.abc import Iterator, Mapping
from typing import cast

from otolith.advice.eqsim.futures import QUANTITIES
from otolith.advice.eqsim.runs import STATISTICS
from otolith.advice.files import markdown
from otolith.advice.rounding import whole
from otolith.advice.tables import AdviceTable
from otolith.assessment.result_file import format_json
from otolith.config.settings.spans import describe
from otolith.data.tabular.csv_text import format_csv
from otolith.documents.common import Number, Numbers
from otolith.documents.eqsim import EqsimDocument

EQSIM, AGREED = "eqsim.json", "eqsim_agreed.yaml"
_CANDIDATES = {
    "breakpoint": "recruitment falls at low SSB (ICES type 2)",
    "lowest_ssb": "there is no sign of impaired recruitment (type 5)",
    "lowest_with_large_recruitment": "a few year classes are very large (type 1)",
}
_TRIGGERS = {
    "bpa": "Bpa",
    "ssb_p05_at_fmsy": "5% quantile of SSB at the uncapped FMSY",
    "in_force": "The agreed trigger",
    "last_ssb_p05": "5% quantile of the last SSB",
}
_FS = {
    "flim": ("Flim", "50% risk, without error or rule"),
    "fp05": ("Fp05 = Fpa", "5% risk, with error and the rule"),
    "fmsy": ("FMSY", "highest median yield; at most Fp05"),
    "fmsy_lower": ("FMSY lower", "95% of that yield"),
    "fmsy_upper": ("FMSY upper", "95% of the highest yield; at most Fp05"),
}


def eqsim_tables(document: EqsimDocument) -> Iterator[AdviceTable]:
    candidates = document["blim_candidates"].items()
    yield AdviceTable(
        "Candidates for Blim",
        ["Candidate", "Suits a stock where", "SSB"],
        [[name, _CANDIDATES[name], whole(ssb)] for name, ssb in candidates],
        2,
        ["Choose one, or any SSB, with the key advice.eqsim.blim."],
    )
    yield _curves(document)
    yield _triggers(document)
    yield _points(document)


def _curves(document: EqsimDocument) -> AdviceTable:
    rows = [
        [name, *map(whole, (own["alpha"], 1 / own["beta"], own["sd"])), f"{own['share']:.0%}"]
        for name, own in document["curves"].items()
    ]
    pairs = document["pairs"]
    years = [year for year, used in zip(pairs["ssb_years"], pairs["fitted"], strict=True) if used]
    note = f"From the SSB of {describe(years)}, with a lag of {document['settings']['lag']}."
    header = ["Curve", "alpha", "1 / beta", "sd", "Share of samples"]
    return AdviceTable("Stock-recruit curves", header, rows, 1, [note])


def _triggers(document: EqsimDocument) -> AdviceTable:
    trigger = document["trigger"]
    rows = [[label, whole(cast(Numbers, trigger)[key]) or "-"] for key, label in _TRIGGERS.items()]
    years = "each" if trigger["five_years_at_or_below_fmsy"] else "not all"
    note = f"F was at or below the uncapped FMSY in {years} of the last five years."
    return AdviceTable("What MSY Btrigger rests on", ["", "SSB"], rows, 1, [note])


def _points(document: EqsimDocument) -> AdviceTable:
    settings, points = document["settings"], document["points"]
    errors = document["monte_carlo_error"]
    trigger = document["trigger"]["basis"]
    biomass = [
        ("Blim", settings["blim"], points["blim"]),
        ("Bpa", f"Blim exp(1.645 x {settings['ssb_log_sd']:.3g})", points["bpa"]),
        ("MSY Btrigger", _TRIGGERS.get(trigger, trigger), points["msy_btrigger"]),
    ]
    rows = [[label, basis, whole(ssb), "", "", ""] for label, basis, ssb in biomass]
    columns = points, errors["points"], document["uncapped"], errors["uncapped"]
    for key, words in _FS.items():
        values = (cast(Numbers, column) for column in columns)
        rows.append([*words, *(_f(own[key]) if key in own else "" for own in values)])
    note = (
        f"Every F is Fbar({describe(settings['fbar_ages'])}), yield is {settings['yield_of']}, and "
        f"risk is that of SSB below Blim. {settings['samples']} samples, with the last "
        f"{settings['kept_years']} of {settings['years']} years. Biology is from "
        f"{describe(settings['average_years'])}, and selectivity from "
        f"{describe(settings['selectivity_years'])}. MC error is the Monte Carlo standard error."
    )
    header = ["Point", "Basis", "Value", "MC error", "Uncapped", "MC error"]
    return AdviceTable("ICES reference points", header, rows, 2, [note])


def _f(value: Number) -> str:
    return "-" if value is None else f"{value:.3f}" if value >= 0.01 else f"{value:.4f}"


def agreed_block(agreed: Mapping[str, float]) -> str:
    values = [f"      {key}: {value:.12g}" for key, value in agreed.items()]
    return "\n".join(["advice:", "  reference_points:", "    agreed:", *values, ""])


def eqsim_files(document: EqsimDocument) -> dict[str, str]:
    header = ["run", "fbar", "risk", *(f"{q}_{s}" for q in QUANTITIES for s in STATISTICS)]
    rows: list[list[object]] = []
    for name, run in document["runs"].items():
        spreads = cast(Mapping[str, Mapping[str, list[float]]], run)
        columns = [
            run["fbar"],
            run["risk"],
            *(spreads[q][s] for q in QUANTITIES for s in STATISTICS),
        ]
        rows += [[name, *row] for row in zip(*columns, strict=True)]
    return {
        "eqsim.csv": format_csv(header, rows),
        "eqsim.md": markdown(eqsim_tables(document)),
        AGREED: agreed_block(document["agreed"]),
        EQSIM: format_json(document),
    }
