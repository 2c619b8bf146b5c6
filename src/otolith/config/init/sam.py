"""SAM's `model.cfg` in otolith's keys."""

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from pathlib import Path
from typing import Any

from otolith.config.init.draft import Draft, span_or_list
from otolith.config.init.sam_biology import (
    add_process_keys,
    switch_on_processes,
)
from otolith.config.init.sam_data import choose_data
from otolith.config.init.sam_keys import BY_FLEET, Keys, SamSettings, groups, open_ended
from otolith.config.init.sam_options import (
    add_extra_sd,
    add_first_year,
    add_log_ratios,
    add_scaling,
)
from otolith.config.init.sam_rows import FleetRow, SamRows
from otolith.config.init.sam_unused import unused_options
from otolith.config.settings.section import KeyPath
from otolith.data.sam.cfg import read_sam_cfg
from otolith.data.stock import StockData
from otolith.data.text import excerpt
from otolith.errors import InputError, Location

_RECRUITMENT = {
    0: "random_walk",
    1: "ricker",
    2: "beverton_holt",
    3: "mean",
    61: "hockey_stick",
    62: "ar1",
}
_CURVES = {
    60: "logistic_hockey_stick",
    63: "bent_hyperbola",
    64: "power",
    65: "power_above_one",
    66: "shepherd",
    67: "deriso",
    68: "saila_lorda",
    69: "sigmoidal_beverton_holt",
}
_VARIANTS = {
    **{200 + code: (code, "hyperbolic") for code in (1, 2, 60, 61, 63, 64, 66, 67)},
    **{400 + code: (code, "logistic") for code in (1, 2)},
    **{990 + code: (code, None) for code in (1, 2)},
}
"""Recruitment codes that stand for another, with the depensation that they add."""
_MEASURES = {
    0: "ssb",
    1: "catch",
    2: "fishable_biomass",
    3: "total_catch",
    4: "total_landings",
    5: "biomass",
    6: "numbers",
    10: "fbar",
}
_F_CORRELATION: dict[int, dict[str, Any]] = {
    0: {"over_ages": "iid"},
    1: {"over_ages": "compound"},
    2: {},
    4: {"over_ages": "compound", "age_correlation": 0.99},
}
_OBSERVATION_CORRELATION = {"ID": "none", "AR": "ar", "US": "unstructured"}


def add_sam_settings(draft: Draft, path: Path) -> StockData:
    """Translate a `.cfg` file into the draft, and say what could not be used."""
    cfg = SamSettings(read_sam_cfg(path, notices=draft.notices))
    if not cfg.entries.keys() & {"minAge", "fbarRange", *BY_FLEET}:
        cause = "This is not a SAM configuration: it has no key such as $keyLogFsta."
        raise InputError(cause, "Name the file that SAM's saveConf wrote.", Location(path))
    switch_on_processes(draft, cfg)
    data = choose_data(draft, cfg)
    Translator(draft, cfg, data).translate()
    return data


class Translator(SamRows):
    def __init__(
        self, draft: Draft, cfg: SamSettings, data: StockData, rows: Mapping[str, int] | None = None
    ) -> None:
        super().__init__(draft, cfg, data, rows)
        code = (cfg.integers("stockRecruitmentModelCode") or [0])[0]
        self.recruitment_code, self.depensation = _VARIANTS.get(code, (code, None))

    def translate(self) -> None:
        self.population()
        self.fishing()
        self.catchability()
        self.observations()
        add_log_ratios(self)
        add_scaling(self)
        add_extra_sd(self)
        add_first_year(self)
        add_process_keys(self)
        self.draft.leave_out(*unused_options(self.cfg))

    def heavy_tails(self, name: str, path: KeyPath, fractions: Sequence[float]) -> None:
        if not all(0 <= fraction <= 1 for fraction in fractions):
            raise self.cfg.problem(name, "A fraction is not between 0 and 1.", "Correct it.")
        if len(set(fractions)) > 1:
            self.unused(name, "The older ages have one fraction in otolith; the largest is used.")
        if any(fractions):
            self.draft.put((*path, "heavy_tails"), max(fractions))

    def population(self) -> None:
        cfg, put = self.cfg, self.draft.put
        if fbar := cfg.integers("fbarRange"):
            if len(fbar) != 2 or not self.ages[0] <= fbar[0] <= fbar[1] <= self.ages[-1]:
                raise cfg.problem("fbarRange", "This is not a range of ages.", "Give two ages.")
            put(("fbar_ages",), span_or_list(range(fbar[0], fbar[1] + 1)))
        if cfg.integers("maxAgePlusGroup")[:1] == [0]:
            put(("plus_group",), False)
        self.recruitment()
        recruits, older = ("recruitment", "deviations"), ("survival", "deviations")
        everyone = FleetRow(0, ("the stock",), self.ages, False)
        owners: dict[KeyPath, Keys | None] = {
            (*recruits, "sd"): self.complete("keyVarLogN", everyone, self.ages[:1]),
            (*older, "sd"): self.complete("keyVarLogN", everyone, self.ages[1:]),
        }
        self.put_all("keyVarLogN", owners, "numbers_sd", "all")
        fractions = cfg.numbers("fracMixN")
        self.heavy_tails("fracMixN", recruits, fractions[:1])
        self.heavy_tails("fracMixN", older, fractions[1:] or fractions)
        if (means := cfg.integers("logNMeanAssumption")) == [1, 1]:
            put(("bias_correction", "process"), True)
        elif any(means):
            self.unused("logNMeanAssumption", "otolith has only 0 0 and 1 1; 0 0 is used.")

    def recruitment(self) -> None:
        name = "stockRecruitmentModelCode"
        code, breaks = self.recruitment_code, self.cfg.numbers("constRecBreaks")
        if code in _CURVES:
            self.draft.put(("recruitment", "model"), "curve")
            self.draft.put(("recruitment", "curve"), _CURVES[code])
        elif code not in _RECRUITMENT:
            self.unused(name, f"otolith has no recruitment model {code}; a random walk is used.")
        elif code:
            self.draft.put(("recruitment", "model"), _RECRUITMENT[code])
        if self.depensation:
            self.draft.put(("recruitment", "depensation"), self.depensation)
        if code == 3:
            years = self.data.years[1:].tolist()
            periods: Keys = {year: sum(limit < year for limit in breaks) for year in years}
            self.keyed["constRecBreaks"] = {("recruitment", "mean"): periods}
            if len(set(periods.values())) > 1:
                runs = [list(run) for _, run in groupby(years, periods.get)]
                grouped = open_ended([span_or_list(run) for run in runs], years[-1])
                self.draft.put(("recruitment", "mean"), grouped)

    def fishing(self) -> None:
        sds, taken = {}, set[int | None]()
        for row in self.fleets:
            if (row.ages[0], row.ages[-1]) != self.data.fleets[row.path[1]].ages:
                self.draft.put((*row.path, "ages"), span_or_list(row.ages))
            states = self.keys("keyLogFsta", row) or {}
            if taken & set(states.values()):
                cause = "Two fleets share an F state, which otolith cannot do."
                raise self.cfg.problem("keyLogFsta", cause, "Give each fleet its own keys.")
            taken |= set(states.values())
            path = (*row.path, "fishing", "deviations")
            flag = self.f_flag(row)
            if flag == 3:
                self.draft.put((*path[:-1], "model"), "separable_ar1")
            else:
                self.f_correlation(path, flag, states)
                self.heavy_tails("fracMixF", path, self.cfg.numbers("fracMixF")[:1])
                sds[(*path, "sd")] = self.f_sd_keys(row, states)
            if grouped := groups(states, "last_two"):
                self.draft.put((*path, "groups"), grouped)
        self.cfg.asked |= {"keyVarF", "fracMixF"}
        self.put_all("keyVarF", sds, "f_sd", "all")

    def f_correlation(self, path: KeyPath, flag: int, states: Keys) -> None:
        if flag not in _F_CORRELATION:
            self.unused("corFlag", f"otolith has no F correlation {flag}; AR1 is used.")
        order: list[Any] = list(dict.fromkeys(states.values()))
        if flag == 2 and any(after != before + 1 for before, after in pairwise(order)):
            self.unused("keyLogFsta", "The keys do not count up with age; AR1 follows the ages.")
        self.draft.put(path, dict(_F_CORRELATION.get(0 if len(order) == 1 else flag, {})))

    def f_sd_keys(self, row: FleetRow, states: Keys) -> Keys | None:
        """A state takes the sd of its youngest age."""
        first = {age: min(a for a in states if states[a] == states[age]) for age in states}
        keys = self.complete("keyVarF", row, sorted(set(first.values())) or row.ages)
        return keys and {age: keys[first.get(age, age)] for age in row.ages}

    def catchability(self) -> None:
        treatments, plus = (
            self.cfg.integers("keyBiomassTreat"),
            self.cfg.integers("maxAgePlusGroup"),
        )
        powers: dict[KeyPath, Keys | None] = {}
        owners: dict[KeyPath, Keys | None] = {}
        for row in self.surveys:
            code = max(0, self.of_row(treatments, row, 0)) if row.aggregate else 0
            if code not in _MEASURES:
                cause = f"otolith has no index of kind {code}, so {excerpt(row.path[1])} is off."
                self.unused("keyBiomassTreat", cause)
                self.draft.put((*row.path, "use"), False)
                self.without_sd.add(row.path[1])
            elif row.aggregate:
                self.draft.put((*row.path, "measures"), _MEASURES[code])
            elif self.of_row(plus, row, 0) == 1 and row.ages[-1] < self.ages[-1]:
                self.draft.put((*row.path, "plus_group"), True)
            if self.is_catch_total(row):
                self.without_sd.add(row.path[1])
            else:
                owners[(*row.path, "catchability")] = self.keys("keyLogFpar", row)
            keys = self.keys("keyQpow", row) or {}
            if code in (0, 2) and set(keys.values()) - {None}:
                powers[(*row.path, "catchability_power")] = keys
        self.put_all("keyLogFpar", owners, "q", "last_two")
        self.switch_on("keyQpow", powers, "q_power")

    def switch_on(self, name: str, owners: dict[KeyPath, Keys | None], label: str) -> None:
        """Parameters that are absent unless written, if only as `{}`."""
        for path in owners:
            self.draft.put(path, "all")
        self.put_all(name, owners, label, "all")

    def observations(self) -> None:
        sds, distances, links = {}, {}, {}
        for row in self.fleets + self.surveys:
            path = (*row.path, "total" if row.aggregate else "at_age")
            ages = self.ages_with_errors(row)
            if row.path[1] not in self.without_sd:
                sds[(*path, "sd")] = self.complete("keyVarObs", row, ages)
            if row.aggregate:
                continue
            if self.correlation(row) == "ar":
                distances[(*path, "distance")] = self.complete("keyCorObs", row, ages[:-1])
            link = {} if self.is_aln(row) else self.keys("predVarObsLink", row) or {}
            if None not in link.values() and link:
                links[(*path, "variance_power")] = link
            elif set(link.values()) - {None}:
                cause = f"otolith links all ages of {excerpt(row.path[1])} or none; none is used."
                self.unused("predVarObsLink", cause)
            fraction = self.of_row(self.cfg.numbers("fracMixObs"), row, 0)
            self.heavy_tails("fracMixObs", path, [fraction])
        self.put_all("keyVarObs", sds, "sd", "all")
        self.put_all("keyCorObs", distances, "distance", "all")
        self.switch_on("predVarObsLink", dict(links), "variance_power")

    def correlation(self, row: FleetRow) -> str:
        word = self.of_row(self.cfg.words("obsCorStruct"), row, "ID")
        if word not in _OBSERVATION_CORRELATION:
            cause = f"{excerpt(str(word))} is not a correlation structure."
            raise self.cfg.problem("obsCorStruct", cause, "Use ID, AR or US.")
        correlation = (
            _OBSERVATION_CORRELATION[word] if len(self.ages_with_errors(row)) > 1 else "none"
        )
        if correlation != "none":
            self.draft.put((*row.path, "at_age", "correlation"), correlation)
        return correlation
