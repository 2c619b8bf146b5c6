"""What a model's likelihood is a likelihood of. Two AICs compare only if that is the same."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from otolith.assessment.fingerprint import digest
from otolith.documents.fit import LikelihoodParts, LikelihoodTerm
from otolith.model.compositions.positive import Positive
from otolith.model.graph import Model
from otolith.model.observations.base import Observation
from otolith.model.observations.composition import Composition
from otolith.model.state import State


def describe_likelihood(model: Model, state: State) -> LikelihoodParts:
    """The `likelihood` key of `results.json`."""
    flat, penalised = _states_without_density(model, state)
    penalised |= dict.fromkeys(model.penalties.keys, 1)
    if model.config.objective and model.config.objective.constants != "exact":
        penalised[f"objective.constants: {model.config.objective.constants}"] = 1
    return {
        "observations": {o.name: _observed(o, state) for o in model.observations},
        # The prior of a random effect is integrated over, and so is part of the model.
        "priors": {e.name: e.prior for e in model.layout.theta.entries if e.prior},
        "penalised": penalised,
        "flat_states": flat,
    }


def _observed(observation: Observation, state: State) -> LikelihoodTerm:
    values, cells = observation.fitted(state).observed, observation.seen
    used, zeros, sizes = cells, None, []
    if isinstance(observation, Composition):
        # Whether an age that was never seen is possible is a matter of the model, not of the data.
        cells = cells & (values > 0)
        if isinstance(observation.distribution, Positive):
            zeros = observation.distribution.zeros if (cells != used).any() else None
            used = cells
        else:
            sizes = _rounded(observation.sample_size)
    where = np.nonzero(cells)
    ages = None if observation.ages is None else observation.ages[where[1]]
    return {
        "measure": observation.measure,
        "n": int(used.sum()),
        "hash": digest([observation.years[where[0]], ages, _rounded(values[cells])]),
        "zeros": zeros,
        "sample_size_hash": digest(sizes) if sizes else None,
    }


def _rounded(values: Iterable[float]) -> list[str]:
    """So that the same data hash alike after another order of arithmetic."""
    return [f"{value:.9e}" for value in values]


def _states_without_density(model: Model, state: State) -> tuple[dict[str, int], dict[str, int]]:
    """By config key: how many states have a flat prior, and how many are penalised parameters."""
    flat = Counter(e.config.key for e in model.layout.u.entries if not e.prior)
    penalised: Counter[str] = Counter()
    for realised in model.processes(state):
        process, (years, columns) = realised.process, realised.deviations.shape
        if realised.states[0].random:
            n_states = sum(states.start.size for states in realised.states)
            steps = years - 1 if process.walks else years
            flat[process.name] += n_states - steps * columns
        penalised.update({s.name: s.start.size for s in realised.states if not s.random})
    for stock in model.stocks.values():
        first = stock.settings.initial_numbers
        if stock.expected_start:
            flat[first.numbers.key] = 0
        if first.model == "earlier_recruits":
            key = first.numbers.key
            penalised[key] = sum(e.config.key == key for e in model.layout.theta.entries)
            # They follow the recruitment process, which leaves only the level of a walk free.
            flat[key] = min(flat[key], 1) if stock.recruitment.model == "random_walk" else 0
    return dict(+flat), dict(+penalised)
