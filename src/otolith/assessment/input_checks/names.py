"""Names, in a config or in a call of `fit`, that match nothing."""

from collections.abc import Collection, Iterable, Iterator

from otolith.config.settings.section import Section
from otolith.errors import InputError, InputWarning, Location, Notice, suggest
from otolith.model.graph import Model
from otolith.model.parameters.layout import Layout


def unknown_names(model: Model) -> Iterator[InputWarning]:
    """In the keys that only a later command reads. That command refuses them."""
    advice, diagnostics = model.config.advice, model.config.diagnostics
    parameters = [entry.name for entry in model.layout.entries] + model.layout.theta.names
    keys: list[tuple[Section, str, Collection[str]]] = [
        (advice, "stocks", model.data.stocks),
        (advice, "fleets", model.data.fleets),
        (advice.projection, "recruitment_by_stock", model.data.stocks),
        (advice.projection, "covariates", model.data.covariates),
        (diagnostics.leave_out, "surveys", model.data.surveys),
        (diagnostics.profile, "parameters", parameters),
    ]
    for section, field, valid in keys:
        for name in (name for name in getattr(section, field) if name not in valid):
            notice = section.notice(field, f"'{name}' matches nothing.", suggest(name, valid))
            yield InputWarning.of(notice, "no_effect", f"{section.key}.{field}", name)


def check_names(
    layout: Layout, start: Iterable[str] | None, hold: Iterable[str] | None
) -> list[Notice]:
    """An unknown `hold` is refused. A `start` may come from another model, so it is a warning."""
    if not (start or hold):
        return []
    estimated = layout.theta.names
    if problems := [_not_held(name, layout) for name in hold or () if name not in estimated]:
        raise InputError.of(problems)
    known = dict.fromkeys([*estimated, *layout.u.names])
    unknown = [name for name in start or () if name not in known]
    if not unknown:
        return []
    cause = f"{len(unknown)} name(s) match nothing that is estimated, such as '{unknown[0]}'."
    notice = Notice(cause, suggest(unknown[0], known), Location("start="))
    return [InputWarning.of(notice, "no_effect", "start")]


def _not_held(name: str, layout: Layout) -> Notice:
    where = Location("hold=")
    if name in layout.u.names or any(entry.name == name for entry in layout.entries):
        cause = f"'{name}' is fixed or is a random effect, so it cannot be held."
        return Notice(cause, "Give it a `fixed` value in the config.", where)
    return Notice(f"There is no parameter '{name}'.", suggest(name, layout.theta.names), where)
