"""Polynomials that are orthonormal over a set of values, as those of R's `poly`.

From p[0] = 1 / sqrt(n) and p[-1] = 0, each follows from the two before it:

    b[k+1] p[k+1](x) = (x - a[k]) p[k](x) - b[k] p[k-1](x)
"""

import autograd.numpy as anp
import numpy as np

from otolith.model.parameters.scales import Array


def recurrence(values: Array, degree: int) -> Array:
    """b[0] = sqrt(n), and then a[0], b[1], a[1], b[2] and so on."""
    found: list[Array] = [np.sqrt(len(values))]
    before, current = np.zeros(()), np.ones(len(values)) / found[0]
    for _ in range(degree):
        a = anp.sum(values * anp.square(current))
        following = (values - a) * current - found[-1] * before
        found += [a, anp.sqrt(anp.sum(anp.square(following)))]
        before, current = current, following / found[-1]
    return anp.array(found)


def polynomials(x: Array, coefficients: Array) -> list[Array]:
    """p[1](x), p[2](x) and so on, from a `recurrence` along the last axis of `coefficients`."""
    each = [coefficients[..., i : i + 1] for i in range(coefficients.shape[-1])]
    found = [np.zeros(()), 1 / each[0]]
    for b, a, next_b in zip(each[:-1:2], each[1::2], each[2::2], strict=True):
        found.append(((x - a) * found[-1] - b * found[-2]) / next_b)
    return found[2:]
