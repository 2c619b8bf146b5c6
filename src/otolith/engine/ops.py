"""Functions for models that autograd.numpy lacks, or has in a form that cannot be recorded.

All of them work on plain arrays, under plain autograd and in a recording.
"""

from collections.abc import Callable
from math import factorial
from typing import Any

import autograd.numpy as anp
import numpy as np
from autograd.extend import defvjp, defvjp_argnum, primitive, vspace
from autograd.numpy.numpy_vjps import unbroadcast_f
from scipy import special

_BERNOULLI = (1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510)
_RECURRENCES = 10  # from 10 up, the asymptotic series is good to rounding error
_FEW = 200  # on more numbers than this, the series is quicker than scipy


@primitive
def frozen(fn: Callable[..., Any], *args: Any) -> Any:
    """`fn(*args)` in plain numpy: recomputed on every replay, with zero derivative.

    The result is a float array, whose shape must not depend on the arguments' values.
    """
    return np.asarray(fn(*args), dtype=float)


@primitive
def expit(x: Any) -> Any:
    """1 / (1 + exp(-x))."""
    return special.expit(x)


@primitive
def log_expit(x: Any) -> Any:
    """log(expit(x)), accurate in both tails."""
    return special.log_expit(x)


@primitive
def reciprocal(x: Any) -> Any:
    """1 / x. Its derivatives are powers of the result, so they stay in range longer."""
    return np.divide(1.0, x)


@primitive
def gammaln(x: Any) -> Any:
    """The log of the gamma function, for positive x."""
    return special.gammaln(x)


@primitive
def polygamma(x: Any, order: int) -> Any:
    """Derivative number `order + 1` of `gammaln`, for positive x."""
    if order == 0:
        return special.psi(x)
    if np.size(x) < _FEW:
        return (-1) ** (order + 1) * factorial(order) * special.zeta(order + 1, x)
    steps = 1.0 / np.add.outer(np.arange(_RECURRENCES, dtype=float), x)
    powers = steps * steps
    for _ in range(order - 1):
        powers *= steps
    z = 1.0 / (x + float(_RECURRENCES))
    z2, series = z * z, 0.0
    for k in range(len(_BERNOULLI), 0, -1):
        series = z2 * (series + _BERNOULLI[k - 1] * factorial(2 * k + order - 1) / factorial(2 * k))
    tail = z**order * (factorial(order - 1) + factorial(order) / 2 * z + series)
    return (-1) ** (order + 1) * (factorial(order) * powers.sum(axis=0) + tail)


@primitive
def maximum(x: Any, y: Any) -> Any:
    """The larger of x and y, element by element. A tie takes the derivative of x."""
    return np.maximum(x, y)


def minimum(x: Any, y: Any) -> Any:
    """The smaller of x and y, element by element. A tie takes the derivative of x."""
    return -maximum(-x, -y)


def logsumexp(x: Any, axis: int | tuple[int, ...] | None = None, keepdims: bool = False) -> Any:
    """log(sum(exp(x))) without overflow."""
    shift = frozen(_largest, x, axis)
    total = anp.log(anp.sum(anp.exp(x - shift), axis=axis, keepdims=True)) + shift
    return total if keepdims else anp.squeeze(total, axis=axis)


def _largest(x: np.ndarray, axis: int | tuple[int, ...] | None) -> np.ndarray:
    largest = np.max(x, axis=axis, keepdims=True)
    return np.where(np.isfinite(largest), largest, 0.0)


UFUNCS = {expit: special.expit, log_expit: special.log_expit}
"""Those that are no more than a ufunc, which a replay can call directly."""

defvjp_argnum(frozen, lambda argnum, ans, args, kwargs: lambda g: vspace(args[argnum]).zeros())
defvjp(expit, lambda ans, x: lambda g: g * ans * expit(-x))
defvjp(log_expit, lambda ans, x: lambda g: g * expit(-x))
defvjp(reciprocal, lambda ans, x: lambda g: -g * (ans * ans))
defvjp(gammaln, lambda ans, x: lambda g: g * polygamma(x, 0))
defvjp(polygamma, lambda ans, x, order: lambda g: g * polygamma(x, order + 1))
defvjp(
    maximum,
    lambda ans, x, y: unbroadcast_f(x, lambda g: g * frozen(np.greater_equal, x, y)),
    lambda ans, x, y: unbroadcast_f(y, lambda g: g * frozen(np.less, x, y)),
)
