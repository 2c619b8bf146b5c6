"""Where a config departs from what the data files say about the model."""

from collections.abc import Iterator

from otolith.config.edits import fitted_at_age
from otolith.config.settings.gear import FleetSettings, GearSettings
from otolith.config.settings.schema import Config
from otolith.config.settings.spans import limits
from otolith.data.grid import length, show
from otolith.data.stock import Samples, StockData
from otolith.errors import InputWarning, Location, Notice


def unused_statements(config: Config, data: StockData) -> Iterator[Notice]:
    stated, gears = data.stated, {**config.fleets, **config.surveys}
    if stated.fbar_ages and (ends := limits(config.fbar_ages or "")):
        used = int(ends[0]), int(min(ends[1], data.ages[-1]))
        if used != stated.fbar_ages:
            cause = (
                f"The ages of mean F are {show(stated.fbar_ages)} here, but {show(used)} are used."
            )
            remedy = "To use the file's, remove fbar_ages from the config."
            yield InputWarning.of(Notice(cause, remedy, stated.fbar_at), "unused", "fbar_ages")
    samples: dict[str, Samples] = {**data.fleets, **data.surveys}
    for name, (forms, where) in stated.selectivities.items():
        if name in samples:
            yield from _unused_selectivity(samples[name], gears[name], forms, where)
    for name, age in stated.plus_groups.items():
        if name in samples and samples[name].ages[1] == age:
            yield from _unused_plus_group(config, data, samples[name])


def _unused_selectivity(
    samples: Samples, gear: GearSettings, forms: list[str], where: Location
) -> Iterator[Notice]:
    """A form that the user chose gets a note. A preset's, or a lost block, gets a warning."""
    own = gear.selectivity
    if (own and own.same_as) or (own is None and fitted_at_age(samples, gear)):
        return
    used = [curve.form for curve in (own, *own.blocks.values())] if own else []
    if own is None and isinstance(gear, FleetSettings) and gear.fishing.model == "separable":
        used = ["logistic"]  # The default curve of such a fleet.
    if sorted(used) == sorted(forms) or (len(used) > len(forms) and set(used) >= set(forms)):
        return
    if length(samples.ages) == 1 or (own and own.given and own.deviations):
        return
    notice = Notice(
        f"This file gives '{samples.name}' {len(forms)} selectivity block(s), {', '.join(forms)}, "
        f"but the config fits {', '.join(used) or 'none'}.",
        "`otolith init` writes a config with the file's blocks and forms.",
        where,
    )
    chosen = own is not None and own.given and len(used) >= len(forms)
    yield notice if chosen else InputWarning.of(notice, "unused", "selectivity", samples.name)


def _unused_plus_group(config: Config, data: StockData, samples: Samples) -> Iterator[Notice]:
    name, age = samples.name, samples.ages[1]
    if age == data.ages[-1]:
        honoured, remedy = config.plus_group, "Remove 'plus_group: false'."
    elif name in config.surveys:
        honoured, remedy = bool(config.surveys[name].plus_group), "Set its plus_group to true."
    else:
        honoured, remedy = False, f"Set data.plus_age to {age}."
    if not honoured:
        cause = f"The data of '{name}' end in the plus group {age}+, which is fitted as age {age}."
        yield InputWarning.of(Notice(cause, remedy, samples.location), "unused", "plus_group", name)
