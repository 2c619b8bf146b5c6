"""A density for the first year's numbers, which is SAM's `initState`."""

from collections.abc import Sequence

import autograd.numpy as anp
import numpy as np

from otolith.config.settings.population import InitialNumbers
from otolith.model.parameters.blocks import START, Block, Point
from otolith.model.parameters.process import Process, Realised
from otolith.model.parameters.registry import Registry
from otolith.model.parameters.scales import POSITIVE, Array
from otolith.model.sums import total


class ExpectedStart:
    """log N[1,a] = log expected[a] + e[a], with e a year's error in recruitment and survival."""

    def __init__(
        self,
        registry: Registry,
        config: InitialNumbers,
        numbers: Block,
        processes: Sequence[Process],
        ages: Array,
    ) -> None:
        assert config.expected is not None
        self.key, self._numbers, self._processes = config.expected.key, numbers, processes
        if sum(len(process.columns) for process in processes) != len(ages):
            cause = "it needs process error in recruitment and in survival."
            raise config.problem("expected", cause, "Give both `deviations`, or remove this.")
        if len({e for e in numbers.entries if e.random and not e.fixed}) != len(ages):
            cause = "it needs the numbers of every age to be a random effect."
            raise config.problem("expected", cause, "Set `numbers: {random: true}`.")
        self.expected = registry.add(config.expected, POSITIVE, numbers(START), ages, "each")

    def nll(self, at: Point) -> Array:
        errors = anp.reshape(self._numbers.raw(at) - self.expected.raw(at), (1, -1))
        ends = np.cumsum([0, *(len(process.columns) for process in self._processes)])
        return total(
            process.nll(at, Realised.from_zero(process, errors[:, first:last]).deviations)
            for process, first, last in zip(self._processes, ends, ends[1:], strict=False)
        )

    def draw_into(self, at: Point, rng: np.random.Generator) -> None:
        """Give the point new first-year numbers."""
        errors = [p.draw(at, rng, np.zeros((2, len(p.columns))))[-1] for p in self._processes]
        places = [entry.index for entry in self._numbers.entries]
        at.u[places] = self.expected.raw(at) + np.concatenate(errors)
