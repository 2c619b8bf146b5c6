"""ASAP's own estimates as a point of the model that `init --preset asap` writes."""

import numpy as np

import otolith
from otolith.config.init.start import new_config
from otolith.model.graph import Model
from otolith.model.objective import by_component
from otolith.model.parameters.blocks import Point


def initialised(source, folder, *overrides, first_age=None):
    path = folder / "stock.yaml"
    path.write_text(new_config([source], path, preset="asap", first_age=first_age).text)
    return otolith.load(path, overrides)


def _selectivity(file, kind, positions, values, ages):
    """For each block or index, its values by the ends of their names."""
    names = {
        1: [f"by_age[{age}]" for age in ages],
        2: ["a50", "width"],
        3: ["a50", "width", "a50_down", "width_down"],
    }
    values, found = iter(values), {}
    for position in positions:
        own = {name: next(values) for name in names[int(file[f"{kind}_form"][position])]}
        found[position] = {k: x + (ages[0] - 1 if "a50" in k else 0) for k, x in own.items()}
    return found


def _natural(model, file, estimates):
    """All but the recruitments, by name and in their own units."""
    data, values = model.data, {}
    years, ages = data.years.tolist(), data.ages.tolist()
    blocks = range(int(file["n_blocks"]))
    curves = _selectivity(file, "block", blocks, estimates["fleet_selectivity"], ages)
    steps = np.reshape(estimates["log_f_steps"], (len(data.fleets), -1))
    for f, name in enumerate(data.fleets):
        annual = np.exp(estimates["log_f_first"][f] + np.r_[0, np.cumsum(steps[f])])
        key = f"fleets.{name}.fishing.annual_f"
        values |= {key: annual[0]} | {f"{key}[{y}]": x for y, x in zip(years, annual, strict=True)}
        for number, block in enumerate(dict.fromkeys(file["block_of_year"][f].astype(int))):
            key = f"fleets.{name}.selectivity" + (f".blocks.block{block}" if number else "")
            values |= {f"{key}.{end}": x for end, x in curves[block - 1].items()}
    curves = _selectivity(file, "index", file.used_indices, estimates["index_selectivity"], ages)
    for number, (i, name) in enumerate(zip(file.used_indices, data.surveys, strict=True)):
        values[f"surveys.{name}.catchability"] = np.exp(estimates["log_q_first"][number])
        values |= {f"surveys.{name}.selectivity.{end}": x for end, x in curves[i].items()}
    older = file["guess_first_n"][1:] * np.exp(estimates["log_n_first_devs"])
    values |= {f"initial_numbers.numbers[{a}]": n for a, n in zip(ages[1:], older, strict=True)}
    values["recruitment.unfished"] = np.exp(estimates["log_scaler"][0])
    return values | {"recruitment.steepness": estimates["steepness"][0]}


def point_at(model, file, estimates, recruits):
    """`estimates` has the keys of the references' `parameters`, and perhaps `log_q_steps`."""
    data, values = model.data, _natural(model, file, estimates)
    values[f"initial_numbers.numbers[{data.ages[0]}]"] = recruits[0]
    values |= {f"recruitment.numbers[{y}]": r for y, r in zip(data.years, recruits, strict=True)}
    theta = model.layout.theta.start.copy()
    for entry in model.layout.theta.entries:
        value = np.clip(values[entry.name], entry.scale.lower + 1e-300, entry.scale.upper)
        theta[entry.index] = entry.scale.estimation(value)
    for states in model.layout.theta.states:
        survey = list(data.surveys).index(states.name.split(".")[1])
        theta[states.indices[:, 0]] = np.cumsum(estimates["log_q_steps"][survey])
    return Point(theta, np.zeros(0))


def components_at(stock, file, estimates, recruits):
    model = Model(stock.config, stock.data)
    at = point_at(model, file, estimates, recruits)
    terms = model.terms(at.theta, at.u, model.inputs)
    return by_component({name: float(x) for name, x in terms.items()}, stock.data)
