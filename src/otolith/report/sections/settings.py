"""The model's settings in words. `results.json` has every key."""

from collections.abc import Iterator

from otolith.assessment.fit import Fit
from otolith.config.settings.gear import FleetSettings, GearSettings, SurveySettings
from otolith.config.settings.parameter import ProcessSettings
from otolith.config.settings.population import PopulationSettings
from otolith.config.settings.selectivity import CurveSettings
from otolith.config.settings.spans import describe
from otolith.report.labels import Labels, of_stock
from otolith.report.page import Block, Table, Text

_WORDS = {
    "random_walk": "a random walk",
    "mean": "around a constant mean",
    "ar1": "an AR1 process",
    "beverton_holt": "a Beverton-Holt curve",
    "ricker": "a Ricker curve",
    "hockey_stick": "a hockey-stick curve",
    "fixed_effects": "a parameter for each year",
    "smooth": "a spline",
    "by_age": "estimated at each age",
    "equilibrium": "an equilibrium",
    "earlier_recruits": "the survivors of earlier recruitments",
    "given": "as in the data",
    "scaled": "the data's pattern times an estimated level",
    "allometric": "a power of weight",
    "at_age": "a process at each age",
    "separable": "a yearly level times a selectivity",
    "effort": "effort times a catchability",
    "separable_ar1": "a level and a pattern at age, each an AR1 process",
    "ssb": "SSB",
    "fbar": "mean F",
    "dirichlet_multinomial": "Dirichlet-multinomial",
    "logistic_normal": "logistic-normal",
}
_OVER_YEARS = {
    "iid": "independent between years",
    "random_walk": "a random walk over years",
    "ar1": "AR1 over years",
    "constant": "the same in all years",
}
_OVER_AGES = {
    "iid": "",
    "ar1": " and AR1 over ages",
    "compound": " and equally correlated over ages",
}


def settings(fit: Fit) -> Iterator[Block]:
    config, data = fit.stock.config, fit.model.data
    ages = list(Labels(fit).ages().values())
    yield Text(
        f"The model covers {data.years[0]} to {data.years[-1]} and ages {ages[0]} to {ages[-1]}. "
        f"Mean F is over ages {describe(fit.model.fbar_ages.tolist())}. The table gives its main "
        "choices. The parameters are listed below it, and results.json holds every setting."
    )
    rows = [
        (of_stock(part, name if len(data.stocks) > 1 else None), words)
        for name in data.stocks
        for part, words in _population(config.population(name))
    ]
    rows += [(f"Fleet: {name}", _fleet(fit, name, own)) for name, own in config.fleets.items()]
    rows += [(f"Survey: {name}", _survey(fit, name, config.surveys[name])) for name in data.surveys]
    yield Table("The model's settings.", ["Part", "Setting"], rows, labels=2)


def _words(choice: str) -> str:
    return _WORDS.get(choice, choice.replace("_", " "))


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


def _with(process: ProcessSettings | None) -> str:
    if process is None:
        return ""
    kind = "penalised" if process.penalised else "random"
    pattern = _OVER_YEARS[process.over_years] + _OVER_AGES[process.over_ages]
    return f", with {kind} deviations that are {pattern}"


def _effects(of: object) -> str:
    names = list(getattr(of, "effects", ()))
    return f"; it depends on {' and '.join(names)}" if names else ""


def _population(own: PopulationSettings) -> Iterator[tuple[str, str]]:
    recruitment, m = own.recruitment, own.natural_mortality
    if recruitment.model in ("fixed_effects", "smooth"):
        errors = ""
    else:
        errors = ", with a penalty" if recruitment.penalty else _with(recruitment.deviations)
    form = f"the {recruitment.curve} curve" if recruitment.model == "curve" else recruitment.model
    yield "Recruitment", _sentence(_words(form) + errors + _effects(recruitment))
    survival = own.survival.deviations
    yield "Survival", f"Exponential decay{_with(survival) or ', without process error'}."
    yield "First year's numbers", _sentence(_words(own.initial_numbers.model))
    yield "Natural mortality", _sentence(_words(m.model) + _with(m.deviations) + _effects(m))
    if latent := [_words(name) for name, table in own.biology if table.model == "process"]:
        yield "Biology", _sentence(f"estimated as processes from the data: {', '.join(latent)}")
    for move in own.movement.values():
        yield "Movement", f"From {move.origin} to {move.destination}{_with(move.deviations)}."


def _curve(curve: CurveSettings) -> str:
    return _words(curve.form) + _with(curve.deviations)


def _selectivity(gear: GearSettings) -> str:
    if (own := gear.selectivity) is None:
        return ""
    if own.same_as:
        return f" Selectivity is that of {own.same_as}."
    if not own.blocks:
        return f" Selectivity is {_curve(own)}."
    blocks = "; ".join(f"{name} is {_curve(block)}" for name, block in own.blocks.items())
    return f" Selectivity has blocks of years: {blocks}; in any other year it is {_curve(own)}."


def _likelihoods(fit: Fit, name: str, gear: GearSettings) -> str:
    fitted = []
    for observation in (o for o in fit.model.observations if o.source == name):
        if observation.kind == "composition" and gear.composition:
            fitted.append(f"proportions at age ({_words(gear.composition.distribution)})")
        elif observation.kind in ("catch", "index") and observation.ages is None:
            fitted.append(f"yearly totals ({gear.total.distribution})")
        elif observation.kind in ("catch", "index"):
            ages = "independent" if gear.at_age.correlation == "none" else "correlated"
            fitted.append(f"numbers at age ({_words(gear.at_age.distribution)}, ages {ages})")
    return f" It is fitted to {' and '.join(fitted)}." if fitted else ""


def _fleet(fit: Fit, name: str, fleet: FleetSettings) -> str:
    fishing = fleet.fishing
    process = _with(fishing.deviations) if fishing.model in ("at_age", "effort") else ""
    f = f"F is {_words(fishing.model)}{process}."
    return f + _selectivity(fleet) + _likelihoods(fit, name, fleet)


def _survey(fit: Fit, name: str, survey: SurveySettings) -> str:
    measured = fit.model.surveys[name].measures
    what = "the fish that it selects" if measured == "selected" else _words(measured)
    text = f"It measures {what}."
    if changes := _with(survey.catchability_deviations) + _effects(survey):
        text += f" Catchability changes over time{changes}."
    return text + _selectivity(survey) + _likelihoods(fit, name, survey)
