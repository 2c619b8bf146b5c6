"""The settings of ASAP3 files in otolith's keys, with an account of each."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from otolith.config.init.asap_model.translate import add_asap_model
from otolith.config.init.asap_source import CURVE_ROWS, AsapSource
from otolith.config.init.draft import Draft, span_or_list
from otolith.config.init.sam_keys import by_member
from otolith.config.settings.presets import PRESETS
from otolith.config.settings.section import KeyPath
from otolith.data.asap.file import AsapFile
from otolith.data.asap.layout import FORMS
from otolith.data.checks import Cells
from otolith.data.grid import labels, show, span_of
from otolith.data.stock import Samples, StockData
from otolith.errors import Location, Notice

_NARROWEST = 0.01
_NEVER_USED = (
    "initial guesses, since starting values come from the data",
    "phases, but for whether a selectivity is fixed",
    "penalties (lambdas and CVs of F, q, selectivity, recruitment and first-year numbers)",
    "the stock-recruit settings",
    "maximum F",
    "the projection, MCMC and AGEPRO settings",
)


def add_asap_settings(draft: Draft, files: Sequence[AsapFile], data: StockData) -> None:
    """Add what the files say about the model. They are in the order of the data's regions."""
    preset = draft.settings["preset"]
    if preset == "asap":
        add_asap_model(draft, files, data)
    else:
        separable = PRESETS[preset]["fleet_defaults"]["observed_as"] == "total"
        for region, file in zip(data.stocks, files, strict=True):
            _AsapTranslator(draft, file, data, region, separable=separable).translate()
    if any(fleet.discards for fleet in data.fleets.values()):
        draft.put(
            ("data", "discards"), True, "With false, only the landings are fitted, as in WHAM."
        )


@dataclass
class _AsapTranslator(AsapSource):
    """Takes from a file what applies to the model of another preset."""

    separable: bool = True

    def translate(self) -> None:
        self.fbar_ages()
        if self.file["fbar_weighting"] != 1:
            self.overrode.append("the weighting of mean F, unless you set `fbar_weighting`")
        self.fleets()
        self.surveys()
        self.unused += _NEVER_USED
        self.account()

    def fleets(self) -> None:
        fleets = {name: self.widened(self.data.fleets[name]) for name in self.fleet_names}
        if not self.separable:
            self.unused.append("CVs, sample sizes, lambdas and selectivities of data fitted at age")
            return
        self.used += ["CVs and sample sizes", "selectivity forms, blocks and fixed values"]
        count = int(self.file["n_blocks"])
        blocks = self.file.fields["block_of_year"].whole("the selectivity blocks", 1, count)
        users = Counter(block for row in blocks for block in set(row.tolist()))
        if idle := sorted(set(range(1, count + 1)) - users.keys()):
            self.unused.append(f"selectivity block(s) {', '.join(map(str, idle))}, in no year")
        for f, name in enumerate(self.fleet_names):
            curves: dict[str, dict[str, Any]] = {}
            for block in dict.fromkeys(blocks[f].tolist()):
                aged = any(
                    self.has_composition(fleets[other], row == block)
                    for other, row in zip(self.fleet_names, blocks, strict=True)
                )
                share = f"{self.region} block{block}" if users[block] > 1 else None
                curve = self.curve("block", block - 1, fleets[name], aged, share)
                years = span_or_list(self.data.years[blocks[f] == block].tolist())
                curves[f"block{block}"] = {"years": years, **curve} if curves else curve
            first = curves.pop(next(iter(curves)))
            self.draft.put(("fleets", name, "selectivity"), first)
            self.draft.put(("fleets", name, "selectivity", "blocks"), curves)
            self.weight(("fleets", name), "lambda_catch", f)
            if self.data.fleets[name].discards:
                self.weight(("fleets", name, "discards"), "lambda_discards", f)

    def widened(self, fleet: Samples) -> Samples:
        """ASAP fishes the ages outside a fleet's range without comparing them; otolith does not."""
        caught = self.data.ages[(np.asarray(fleet.at_age) > 0).any(axis=0)].tolist()
        ages = min([fleet.ages[0], *caught]), max([fleet.ages[1], *caught])
        if ages != fleet.ages:
            comment = f"The file says {show(fleet.ages)}, but there is catch at these ages."
            self.draft.put(("fleets", fleet.name, "ages"), show(ages), comment)
            self.overrode.append(f"the ages of '{fleet.name}', by {show(ages)}, which have catch")
        if ages != span_of(self.data.ages):
            self.overrode.append(f"the F of '{fleet.name}' outside ages {show(ages)}, by 0")
        return replace(fleet, ages=ages)

    def surveys(self) -> None:
        for i, survey in self.indices():
            path, month = ("surveys", survey.name), float(self.file["index_month"][i])
            if survey.time is not None and np.isnan(survey.time):
                time = 0 if month < 1 else 1
                assume_time(self.draft, survey.name, time, self.file.location("index_month", i))
                self.overrode.append(f"month {month:g} of '{survey.name}'")
            if self.separable or survey.at_age is None:
                self.draft.put((*path, "selectivity"), self.survey_selectivity(i, survey))
                self.weight(path, "lambda_index", i)
            else:
                self.narrow(survey)

    def narrow(self, survey: Samples) -> None:
        """Fitted at age, an age that is never seen would have a catchability and no data."""
        ages = labels(survey.ages)
        seen = ages[(np.asarray(survey.at_age)[:, ages - self.data.ages[0]] > 0).any(axis=0)]
        if len(seen) and span_of(seen) != survey.ages:
            span = show(span_of(seen))
            self.draft.put(("surveys", survey.name, "ages"), span, "It has no fish at other ages.")
            self.overrode.append(f"the ages of '{survey.name}', by {span}, which have fish")

    def survey_selectivity(self, i: int, survey: Samples) -> dict[str, Any]:
        link = self.file["index_fleet"][i]
        if self.separable and link in range(1, len(self.fleet_names) + 1):
            self.used.append(f"the link of '{survey.name}' to a fleet's selectivity")
            return {"same_as": self.fleet_names[int(link) - 1]}
        if link != -1:
            why = "has no selectivity under this preset" if link > 0 else "does not exist"
            self.unused.append(f"the link of '{survey.name}' to fleet {link:g}, which {why}")
        return self.curve("index", i, survey, self.has_composition(survey, slice(None)))

    def weight(self, path: KeyPath, name: str, position: int) -> None:
        weight = float(self.file[name][position])
        if weight == 0 and path[0] == "surveys":
            self.draft.put((*path, "total", "weight"), 0, "Its lambda is 0: only its ages count.")
            self.used.append(f"the lambda of 0 for '{path[1]}', which leaves its totals out")
        elif weight <= 0:
            self.overrode.append(f"the lambda of {weight:g} for '{path[1]}', by 1")
        elif weight != 1:
            self.draft.put((*path, "edits"), [{"of": "total", "weight": weight}])
            self.used.append(f"the lambda of '{path[1]}', as a weight on its totals")

    def has_composition(self, samples: Samples, years: Any) -> bool:
        if samples.at_age is None or samples.sample_size is None:
            return False
        taken = np.isin(self.data.ages, labels(samples.ages))
        several = (samples.at_age[:, taken] > 0).sum(axis=1) > 1
        return bool((several & (samples.sample_size > 0))[years].any())

    def curve(
        self, kind: str, position: int, samples: Samples, aged: bool, share: str | None = None
    ) -> dict[str, Any]:
        code = self.file.fields[f"{kind}_form"][position].whole("the selectivity forms", 1, 3)
        form, table = FORMS[int(code)], self.file.fields[f"{kind}_selectivity"][position]
        ages, first = labels(samples.ages).tolist(), int(self.data.ages[0])
        what = f"the selectivity of '{samples.name}'"
        if len(ages) == 1:
            return {"form": "by_age", "by_age": 1}
        if form == "by_age":
            rows = {age: age - first for age in ages}
            fixed = self.fixed(table, rows, aged, samples.name)
            values = {age: self.bounded(value, 0, 1, what) for age, value in fixed.items()}
            shares = {age: f"{share} age{age}" for age in ages if share and age not in fixed}
            setting = {"fixed": by_member(values, len(ages)), "share": shares or None}
            setting = {key: value for key, value in setting.items() if value is not None}
            return {"form": form} | ({"by_age": setting} if setting else {})
        named = {name: len(self.data.ages) + row for name, row in CURVE_ROWS[form].items()}
        curve: dict[str, Any] = {"form": form}
        for name, value in self.fixed(table, named, aged, samples.name).items():
            if name.startswith("a50"):  # the file counts ages from 1
                curve[name] = value + first - 1
            else:
                curve[name] = self.bounded(value, _NARROWEST, np.inf, what)
        return curve | {n: {"share": f"{share} {n}"} for n in named if share and n not in curve}

    def fixed(self, table: Cells, rows: dict[Any, int], aged: bool, name: str) -> dict[Any, float]:
        """The values that the file holds fixed; all of them where no composition informs any."""
        free = {key for key, row in rows.items() if table.values[row, 1] > 0}
        if free and not aged:
            cause = f"the free selectivity of '{name}' where it has no compositions, now fixed"
            self.overrode.append(f"{cause} at the file's initial values")
            free = set()
        return {key: float(table.values[row, 0]) for key, row in rows.items() if key not in free}


def assume_time(draft: Draft, survey: str, time: float, where: Location | None) -> None:
    """Give a survey the time that its data lack, and say so in the config and aloud."""
    draft.put(("surveys", survey, "time"), time, "ASSUMED: the data give no valid time. Check it.")
    cause = f"The time of '{survey}' is unknown and is ASSUMED to be {time:g} of the year."
    draft.notices.append(Notice(cause, "Correct 'time' in the config before you use a fit.", where))
