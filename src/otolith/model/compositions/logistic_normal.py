"""The logistic-normals: log ratios to each row's oldest observed age are normal."""

import autograd.numpy as anp
import numpy as np

from otolith.model.compositions.base import (
    TINY,
    Arrays,
    Inputs,
    Parameters,
    all_but_oldest,
    cell_inputs,
    rescaled,
    row_sum,
)
from otolith.model.compositions.positive import Positive, next_older, oldest, pick, picker
from otolith.model.parameters.correlation import HALF_LOG_2PI
from otolith.model.parameters.scales import OBSERVATION_SD, Array, Limit, Scale

AGE_CORRELATION = Scale(
    0.0,
    1.0,
    floor=Limit(1e-6, "0: the errors of adjacent ages are not positively correlated"),
    ceiling=Limit(1 - 1e-5, "1: the errors change from age to age like a random walk"),
    kind="correlation",
)


class LogisticNormal(Positive):
    """Independent log ratios, whose sd is the dispersion over the root of the sample size."""

    name = "logistic_normal"

    def parameters(self, sample_size: np.ndarray) -> Parameters:
        return {"dispersion": (OBSERVATION_SD, float(np.sqrt(np.median(sample_size))))}

    def prepare(self, observed: np.ndarray, sample_size: np.ndarray) -> Inputs:
        seen = self.seen(observed)
        keep = all_but_oldest(seen)
        reference = seen & ~keep
        logs = np.log(np.where(seen, observed, 1.0))
        log_reference = row_sum(logs * reference)
        last_kept = keep & ~all_but_oldest(keep)
        return {
            **cell_inputs(keep * (logs - log_reference), keep),
            **self.pooling(seen),
            **self.neighbours(keep, reference),
            "jacobian": keep * logs + last_kept * log_reference,
            "reference": reference.astype(float),
            "sample_size": np.asarray(sample_size, float)[:, None],
        }

    def nll(self, predicted: Array, parameters: Arrays, inputs: Arrays) -> Array:
        keep, size, sd = inputs["keep"], inputs["sample_size"], parameters["dispersion"]
        logs = anp.log(self.pooled(predicted, inputs) + (1 - keep - inputs["reference"] + TINY))
        errors = inputs["value"] - logs + row_sum(logs * inputs["reference"])
        squares, log_determinant = self.quadratic_form(errors, parameters, inputs)
        constant = anp.sum(keep * (HALF_LOG_2PI - 0.5 * anp.log(size) + inputs["jacobian"]))
        return 0.5 * (squares / sd**2 + log_determinant) + anp.sum(keep) * anp.log(sd) + constant

    def simulate(
        self,
        predicted: np.ndarray,
        parameters: Arrays,
        sample_size: np.ndarray,
        rng: np.random.Generator,
    ) -> np.ndarray:
        errors = rng.standard_normal(predicted.shape)
        rho = parameters.get("correlation", 0.0)
        for age in range(1, errors.shape[1]):
            errors[:, age] = rho * errors[:, age - 1] + np.sqrt(1 - rho**2) * errors[:, age]
        errors *= parameters["dispersion"] / np.sqrt(sample_size)[:, None]
        present = predicted > 0
        logs = np.where(present, errors * self.perturbed(present), -np.inf)
        return rescaled(predicted * np.exp(logs - logs.max(axis=1, keepdims=True)))

    def perturbed(self, present: np.ndarray) -> np.ndarray:
        """The cells whose logs have an error."""
        return all_but_oldest(present)

    def neighbours(self, keep: np.ndarray, reference: np.ndarray) -> Inputs:
        """The inputs that say which ages are correlated."""
        return {}

    def quadratic_form(
        self, errors: Array, parameters: Arrays, inputs: Arrays
    ) -> tuple[Array, Array]:
        """At dispersion 1, the kept errors' sum of squares and their correlations' log det."""
        return anp.sum(inputs["keep"] * inputs["sample_size"] * errors**2), np.zeros(())


class AR1LogisticNormal(LogisticNormal):
    """The log ratios are an AR1 in age."""

    name = "logistic_normal_ar1"

    def parameters(self, sample_size: np.ndarray) -> Parameters:
        return super().parameters(sample_size) | {"correlation": (AGE_CORRELATION, 0.5)}

    def neighbours(self, keep: np.ndarray, reference: np.ndarray) -> Inputs:
        older = next_older(keep)
        gap = older - np.arange(keep.shape[1])
        return {"older": picker(older), "gap": gap.astype(float)}

    def innovations(
        self, errors: Array, parameters: Arrays, inputs: Arrays, gap: Array, linked: Array
    ) -> tuple[Array, Array]:
        """Each kept error less what the next older one predicts of it, and their correlation.

        An AR1 reads the same in both directions, so the chain may start from the oldest age.
        """
        keep = inputs["keep"]
        rho = linked * anp.exp(gap * anp.log(parameters["correlation"]))
        return keep * errors - rho * pick(inputs["older"], keep * errors), rho

    def quadratic_form(
        self, errors: Array, parameters: Arrays, inputs: Arrays
    ) -> tuple[Array, Array]:
        linked = inputs["keep"] * pick(inputs["older"], inputs["keep"])
        innovations, rho = self.innovations(errors, parameters, inputs, inputs["gap"], linked)
        variance = 1 - rho**2
        return anp.sum(innovations**2 * (inputs["sample_size"] / variance)), anp.sum(
            anp.log(variance)
        )


class AdditiveLogisticNormal(AR1LogisticNormal):
    """The logs of all ages are an AR1 before they are rescaled, so no age is special."""

    name = "logistic_normal_additive"

    def perturbed(self, present: np.ndarray) -> np.ndarray:
        return present

    def neighbours(self, keep: np.ndarray, reference: np.ndarray) -> Inputs:
        to_reference = np.maximum(oldest(reference) - np.arange(keep.shape[1]), 1.0)
        return super().neighbours(keep, reference) | {"gap_to_reference": to_reference}

    def quadratic_form(
        self, errors: Array, parameters: Arrays, inputs: Arrays
    ) -> tuple[Array, Array]:
        # The chain starts at the reference age, whose log ratio is 0.
        keep, size = inputs["keep"], inputs["sample_size"]
        followed = pick(inputs["older"], keep)
        gap = followed * inputs["gap"] + (1 - followed) * inputs["gap_to_reference"]
        innovations, rho = self.innovations(errors, parameters, inputs, gap, keep)
        variance = 1 - rho**2
        # Ratios do not see a shift of the whole row, which is integrated out.
        shift_precision = 1 + row_sum(keep * (1 - rho) / (1 + rho))
        shift_score = row_sum(innovations / (1 + rho))
        squares = row_sum(innovations**2 / variance) - shift_score**2 / shift_precision
        return anp.sum(size * squares), anp.sum(anp.log(variance)) + anp.sum(
            anp.log(shift_precision)
        )
