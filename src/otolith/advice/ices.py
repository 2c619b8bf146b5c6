"""The ICES tables: the assumptions for the intermediate year, and the catch options."""

from collections.abc import Iterator
from dataclasses import replace

from otolith.advice.aims import aim_of, same_f
from otolith.advice.basis import Basis
from otolith.advice.projection import Projector, ScenarioProjection
from otolith.advice.reference import GIVEN_LABELS
from otolith.advice.rounding import ices_round, whole
from otolith.assessment.result_file import plain
from otolith.config.settings.advice import Ices
from otolith.config.settings.targets import MetIn, Rule, Target
from otolith.documents.advice import CatchOption, IcesAdvice, IntermediateRow

_AMOUNTS = ("catch", "landings", "discards")
_RATES = ("fbar", "fbar_landings", "fbar_discards")


def advice_year(basis: Basis, config: Ices) -> int:
    if (year := config.advice_year) is None:
        return max(basis.last_catch_year + 2, basis.first_year)
    if not basis.first_year <= year <= basis.first_year + 10:
        remedy = f"Give a year from {basis.first_year} to {basis.first_year + 10}."
        raise config.problem("advice_year", f"{year} is not in the projection.", remedy)
    return year


class IcesTables:
    def __init__(self, projector: Projector, config: Ices) -> None:
        self._projector, self._config = projector, config
        self._references, self._basis = projector.references, projector.basis
        self._year = advice_year(self._basis, config)
        self._rule_year = self._year - 1 if config.ssb_year == "previous" else self._year
        first = aim_of(config.intermediate or Target(fbar="status_quo"), self._references)
        n_before = self._year - self._basis.first_year
        self._before = [first.carried_on() if number else first for number in range(n_before)]
        if config.intermediate and not self._before:
            cause = f"no year of the projection comes before {self._year}."
            raise config.problem("intermediate", cause, "Remove it, or change `advice_year`.")
        for field in ("tac_steps", "tac_of"):
            if config.tac is None and config.line_of(field):
                raise config.problem(field, "there is no TAC.", "Give `tac`.")

    def document(self) -> IcesAdvice:
        config, advice = self._config, self._outcome(self._rule("fmsy"))
        rows = [self._row(self._basis_of(advice), advice)]
        rows += [self._row(name, self._outcome(target)) for name, target in self._options(advice)]
        return {
            "advice_year": self._year,
            "below_blim": config.below_blim,
            "tac": config.tac,
            "tac_of": config.tac_of,
            "previous_advice": config.previous_advice,
            "intermediate": list(self._intermediate(advice)),
            "options": rows,
            "unmet": [entry for entry in advice.unmet() if entry["year"] < self._year],
        }

    def _rule(self, fbar: str) -> Target:
        rule = Rule(fbar=fbar, below_limit=self._config.below_blim, ssb_year=self._config.ssb_year)
        # A reference point that it lacks is a problem of the `ices` block.
        rule.place_like(self._config)
        return Target(rule=rule)

    def _outcome(self, target: Target) -> ScenarioProjection:
        """An option is one decision for all futures, and its F goes on in the year after."""
        if self._config.by_fleet and not target.by_fleet:
            target = target.model_copy(update={"by_fleet": self._config.by_fleet})
            if not target.written:
                target.place_like(self._config)
        usual: MetIn = "mean" if self._projector.config.met_in == "mean" else "median"
        aim = replace(aim_of(target, self._references), met_in=target.met_in or usual)
        return self._projector.outcome([*self._before, aim, same_f(self._basis.n_errors)])

    def _ssb_share(self, advice: ScenarioProjection) -> float:
        """The SSB that the rule looks at, over the trigger."""
        year, trigger = self._rule_year, self._references.given["msy_btrigger"]
        if year in advice.years:
            return advice.central("ssb", year) / trigger
        fitted = self._basis.fit.series["ssb"]
        return float(fitted.estimate[year - fitted.years[0]]) / trigger

    def _basis_of(self, advice: ScenarioProjection) -> str:
        """Which part of the advice rule applies."""
        held, share = advice.aims[len(self._before)].by_fleet, self._ssb_share(advice)
        ruled = [name for name in self._basis.model.fleets if name not in held] if held else [None]
        fbar = sum(advice.central("fbar", self._year, fleet) for fleet in ruled)
        rebuilds = self._config.below_blim == "rebuild"
        if fbar == 0:
            cause = f"({self._year + 1}) cannot reach" if rebuilds else "is below"
            return f"MSY approach: zero catch, as SSB {cause} Blim"
        if rebuilds and advice.central("ssb", self._year + 1) < self._references.given["blim"] * (
            1 + 1e-6
        ):
            return f"MSY approach: SSB ({self._year + 1}) = Blim"
        return f"MSY approach: {self._reduced('FMSY') if share < 1 else 'FMSY'}"

    def _reduced(self, label: str) -> str:
        return f"{label} x SSB ({self._rule_year}) / MSY Btrigger"

    def _options(self, advice: ScenarioProjection) -> Iterator[tuple[str, Target]]:
        config, given = self._config, self._references.given
        ranges = [name for name in ("fmsy_lower", "fmsy_upper") if name in given]
        if "fmsy_lower" in given and self._ssb_share(advice) < 1:
            rule = Rule(fbar="fmsy_lower", ssb_year=config.ssb_year)
            yield f"F = {self._reduced('FMSY lower')}", Target(rule=rule)
        for name in ("fmsy", *ranges):
            yield f"F = {GIVEN_LABELS[name]}", Target(fbar=name)
        yield "F = 0", Target(fbar=0)
        for name in filter(given.__contains__, ("fpa", "flim")):
            yield f"F = {GIVEN_LABELS[name]}", Target(fbar=name)
        yield f"F = F ({self._year - 1})", Target(previous_f=1)
        for name in filter(given.__contains__, ("blim", "bpa", "msy_btrigger")):
            yield f"SSB ({self._year + 1}) = {GIVEN_LABELS[name]}", Target(ssb=name)
        for step in config.tac_steps if config.tac else ():
            amount = {config.tac_of: (config.tac or 0.0) * (1 + step / 100)}
            name = f"TAC ({self._year - 1})" + (f" {step:+g}%" if step else "")
            yield name, Target.model_validate(amount)
        for fbar in config.fbar_steps:
            yield f"F = {fbar:g}", Target(fbar=fbar)
        yield from config.options.items()

    def _row(self, basis: str, outcome: ScenarioProjection) -> CatchOption:
        config, year = self._config, self._year
        amounts = {what: _value(outcome, what, year) for what in _AMOUNTS}
        amounts["ssb"] = outcome.central("ssb", year + 1)
        relative: dict[str, float | None] = {what: _value(outcome, what, year) for what in _RATES}
        risk = outcome.risk([year + 1])
        relative |= {
            "ssb_change": _change(amounts["ssb"], outcome.central("ssb", year)),
            "tac_change": _change(amounts[config.tac_of], config.tac),
            "advice_change": _change(amounts["catch"], config.previous_advice),
        }
        display = {key: whole(value) for key, value in amounts.items()}
        display |= {key: ices_round(value) for key, value in relative.items()}
        display["risk"] = ices_round(round(100 * risk[0], 2) if risk else None)
        missed = [entry["message"] for entry in outcome.unmet() if entry["year"] == year]
        numbers = {**amounts, **relative, "risk": risk[0] if risk else None}
        verdict = {"met": not missed, "note": " ".join(missed), "display": display}
        return plain({"basis": basis, **numbers, **verdict})

    def _intermediate(self, advice: ScenarioProjection) -> Iterator[IntermediateRow]:
        def entry(variable: str, year: int, note: str = "") -> IntermediateRow:
            value = _value(advice, variable, year)
            display = ices_round(value) if variable == "fbar" else whole(value)
            return IntermediateRow(
                variable=variable, year=year, value=value, display=display, note=note
            )

        for year, aim in zip(advice.years, self._before, strict=False):
            yield entry("fbar", year, aim.text)
            yield from (entry(what, year) for what in _AMOUNTS)
        fished_first = self._projector.deterministic.fishes_before_spawning
        yield entry("ssb", self._year, "At spawning, under the advised F" if fished_first else "")
        for year in advice.years[:-1]:
            yield entry("recruitment", year, self._source_of_recruits(year))

    def _source_of_recruits(self, year: int) -> str:
        ages, reported = self._basis.model.data.ages, self._projector.config.recruitment_age
        year -= 0 if reported is None else reported - int(ages[0])
        by_stock = self._projector.assumptions.recruits.values()
        texts = (own.source(year, self._basis.base_year) for own in by_stock)
        return "; ".join(dict.fromkeys(texts))


def _value(outcome: ScenarioProjection, what: str, year: int) -> float:
    """Medians do not add up and the table must, so discards are what landings leave over."""
    if parts := {"discards": _AMOUNTS, "fbar_discards": _RATES}.get(what):
        return max(outcome.central(parts[0], year) - outcome.central(parts[1], year), 0.0)
    return outcome.central(what, year)


def _change(value: float, before: float | None) -> float | None:
    """In percent. A change that is only the solver's rounding is none."""
    return round(100 * (value / before - 1), 7) + 0.0 if before else None
