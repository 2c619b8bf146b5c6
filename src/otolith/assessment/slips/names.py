"""Names of parameters that a caller of `fit` gives, and that the model does not have."""

from collections.abc import Iterable

from otolith.errors import InputError, Location, Notice, Slip, suggest
from otolith.model.parameters.layout import Layout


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
    return [Slip.of(notice, "no_effect", "start")]


def _not_held(name: str, layout: Layout) -> Notice:
    where = Location("hold=")
    if name in layout.u.names or any(entry.name == name for entry in layout.entries):
        cause = f"'{name}' is fixed or is a random effect, so it cannot be held."
        return Notice(cause, "Give it a `fixed` value in the config.", where)
    return Notice(f"There is no parameter '{name}'.", suggest(name, layout.theta.names), where)
