"""The numpy calls that compute one step from the values of earlier ones."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from otolith.engine.graph import Step, StepKind
from otolith.engine.linear import LinearMap, counting

try:
    # One call for `out[rows] += weights * x[cols]`, several times faster than numpy's three.
    from scipy.sparse._sparsetools import coo_matvec
except ImportError:  # scipy does not promise to keep it

    def coo_matvec(*arguments: np.ndarray) -> None:
        _, rows, cols, weights, x, out = arguments
        out += np.bincount(rows, weights * x[cols], len(out))


Values = dict[Step, np.ndarray]
Run = Callable[[Values], np.ndarray]


class Kernel(NamedTuple):
    """`run` reads the values of `needs`, which may skip over the step's own arguments."""

    run: Run
    needs: tuple[Step, ...]


def kernel_of(step: Step) -> Kernel:
    if step.kernel is None:
        is_linear = step.kind is StepKind.LINEAR
        step.kernel = _linear(step) if is_linear else Kernel(_nonlinear(step), step.args)
    return step.kernel


def _nonlinear(step: Step) -> Run:
    args, detail = step.args, step.detail
    if step.kind is StepKind.PRODUCT:
        a, b = args
        return lambda values: values[a] * values[b]
    if step.kind is StepKind.FROZEN:
        return lambda values: detail(*[values[arg] for arg in args])
    fn, constants, first = detail[0].fun, detail[1], args[0]
    if len(args) == 1 and not constants:
        return lambda values: fn(values[first])
    return lambda values: fn(*[values[arg] for arg in args], *constants)


def _linear(step: Step) -> Kernel:
    """A sum of terms. Most are products, which are summed as they are formed and never stored."""
    if len(step.args) == 1 and step.detail[0].rows is None:
        return Kernel(_gather(step.detail[0], step.args[0]), step.args)
    plain, products, others, needs = [], [], [], []
    for matrix, arg in zip(step.detail, step.args, strict=True):
        if arg.kind is StepKind.PRODUCT and matrix.cols is None and matrix.is_unweighted:
            weights, cols, x = _as_entries(arg)
            products.append((arg.size, matrix.entries()[0], cols, weights, x))
            needs += [weights, x]
            continue
        needs.append(arg)
        if matrix.factor in (1, -1):
            plain.append((np.add if matrix.factor == 1 else np.subtract, arg))
        else:
            rows, cols, constants = matrix.entries()
            others.append((matrix.count, rows, cols, constants, arg))
    size = step.size
    start = next((arg for combine, arg in plain if combine is np.add), None)
    if start is not None:
        plain.remove((np.add, start))
        if len(plain) == 1 and len(step.args) == 2:
            combine, second = plain[0]
            return Kernel(lambda values: combine(values[start], values[second]), step.args)

    def run(values: Values) -> np.ndarray:
        out = np.zeros(size) if start is None else values[start].copy()
        for count, rows, cols, weights, x in products:
            coo_matvec(count, rows, cols, values[weights], values[x], out)
        for count, rows, cols, constants, x in others:
            coo_matvec(count, rows, cols, constants, values[x], out)
        for combine, x in plain:
            combine(out, values[x], out)
        return out

    return Kernel(run, tuple(needs))


def _gather(matrix: LinearMap, x: Step) -> Run:
    cols, weights = matrix.cols, np.asarray(matrix.weights)
    if cols is None:
        return lambda values: values[x] * weights
    if matrix.is_unweighted:
        return lambda values: values[x][cols]
    return lambda values: values[x][cols] * weights


def _as_entries(product: Step) -> tuple[Step, np.ndarray, Step]:
    """A product as `weights * x[cols]`, looking through a gather in either factor."""
    for weights, picked in (product.args, product.args[::-1]):
        if picked.kind is StepKind.LINEAR and len(picked.args) == 1:
            matrix = picked.detail[0]
            if matrix.rows is None and matrix.is_unweighted:
                return weights, matrix.cols, picked.args[0]
    return product.args[0], counting(product.size), product.args[1]
