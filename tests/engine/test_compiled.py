"""Compiled loops against the interpreter and against numpy, and the cache of machine code."""

from functools import cache

import autograd.numpy as anp
import numpy as np
import pytest
from engine.engine_models import cohorts

import otolith
from otolith.engine import Laplace, Problem, rows
from otolith.engine.compiled import band_loops, elf, llvm, loading, replay_loop
from otolith.engine.compiled.band_loops import SPAN
from otolith.engine.compiled.cache import CACHE
from otolith.engine.compiled.language import WIDTH, Floats, Integers, padded
from otolith.engine.compiled.loading import CHOICE, load
from otolith.engine.compiled.translate import translate
from otolith.engine.replay import Tape
from otolith.errors import InputError

pytestmark = pytest.mark.usefixtures("compiled")


@pytest.mark.parametrize(
    ("n", "reach"), [(1, 0), (5, 1), (30, 7), (30, 8), (21, 9), (18, 17), (70, 32)]
)
def test_band_loops_do_what_the_interpreter_does_and_stay_inside_their_arrays(n, reach):
    """The interpreter fails on an index or a slice that leaves its array."""
    rng, stride = np.random.default_rng(0), reach + WIDTH
    i, j = np.nonzero(np.tri(n) - np.tri(n, k=-reach - 1))
    values, places = rng.normal(size=len(i)), (j * (stride - 1) + i).astype(np.int32)
    vector, matrix = np.r_[rng.normal(size=n), np.zeros(stride)], rng.normal(size=n * SPAN)
    size, order = padded(reach + 1, SPAN), rng.permutation(n).astype(np.int32)
    slots = np.arange(n, dtype=np.int32) % size

    def results(loops):
        band, inverse = np.zeros(n * stride), np.zeros(n * stride)
        x, columns, factor = vector.copy(), matrix.copy(), (band, n, reach)
        assert loops.factorise(values, places, len(i), 20.0, *factor)
        loops.solve(*factor, x)
        loops.solve_columns(*factor, columns, SPAN, SPAN * order)
        loops.invert(*factor, vector, matrix, np.zeros((size + 1) * size), size, slots, inverse)
        return np.concatenate([band, x, columns, inverse])

    expected = results(band_loops)
    np.testing.assert_allclose(results(load(band_loops, MAY_FUSE=False)), expected, rtol=1e-13)
    # A fused product is rounded once, which shows in entries that nearly cancel.
    np.testing.assert_allclose(results(load(band_loops)), expected, rtol=1e-13, atol=1e-15)


@pytest.mark.parametrize(
    "body", ["while n:\n        pass", "x[0] = n * x[1]", "x[0:n] = 0.0", "n = 1.0", "print(n)"]
)
def test_what_the_language_lacks_is_refused(body):
    with pytest.raises(SyntaxError, match="cannot be compiled"):
        translate(f"def loop(x: Floats, n: int) -> None:\n    {body}", {})


def test_exp_and_log_are_numpys_to_two_units_in_the_last_place_over_the_whole_range():
    rng = np.random.default_rng(0)
    ends = [0.0, 1.0, 5e-324, 1e-310, 1.79e308, 709.78, 709.79, 745.1, 745.2, np.inf, np.nan]
    x = np.r_[
        rng.uniform(0, 3, 5000), rng.uniform(0, 750, 5000), 10 ** rng.uniform(-320, 308, 5000)
    ]
    x = np.r_[x, 1 + rng.normal(0, 1e-9, 100), ends]
    x = np.r_[x, -x]
    laplace = Laplace(Problem(lambda *_: {"none": 0.0}, x, np.zeros(0), {}, np.zeros(0)))
    for function in (anp.exp, anp.log):
        step = laplace.recording.trace(lambda theta, *_, function=function: function(theta))
        (actual,) = laplace.point(x, []).frame.run(Tape([step]))
        with np.errstate(all="ignore"):
            expected = function(x)
        finite = np.isfinite(expected)
        np.testing.assert_array_equal(actual[~finite], expected[~finite])
        np.testing.assert_array_max_ulp(actual[finite], expected[finite], 2)


def test_points_that_take_turns_in_the_workspace_keep_their_own_values(monkeypatch):
    problem, rng = cohorts(12), np.random.default_rng(0)
    inputs = {name: x + 0.1 for name, x in problem.inputs.items()}
    where = [[x + rng.normal(0, 0.1, len(x)) for x in (problem.theta, problem.u)] for _ in range(3)]

    def results():
        first = Laplace(problem)
        points = [each.point(*at) for each in (first, first.with_inputs(inputs)) for at in where]
        points += [point.moved(0.01) for point in points]
        tapes = first.recording.mixed, first.recording.terms, first.recording.hessian
        return np.concatenate([x for t in tapes for p in points[::-1] for x in p.frame.run(t)])

    actual = results()
    monkeypatch.setenv(CHOICE, "numpy")
    np.testing.assert_allclose(actual, results(), rtol=1e-11, atol=1e-11)


def test_both_paths_give_the_same_fit(example, monkeypatch):
    stock = otolith.load(example)
    compiled = otolith.fit(stock)
    monkeypatch.setenv(CHOICE, "numpy")
    plain = otolith.fit(stock)
    assert compiled.laplace.recording.workspace and not plain.laplace.recording.workspace
    assert compiled.nll == pytest.approx(plain.nll, abs=1e-8)
    for name, series in plain.series.items():
        np.testing.assert_allclose(compiled.series[name].estimate, series.estimate, rtol=1e-6)
        np.testing.assert_allclose(compiled.series[name].log_se, series.log_se, rtol=1e-4)


@pytest.mark.slow
def test_every_array_that_a_loop_is_given_is_contiguous_and_of_its_type(example, monkeypatch):
    called, unchecked = set(), loading._callable

    def checked(start, loop):
        function, kinds = unchecked(start, loop), list(loop.__annotations__.values())

        def call(*arguments):
            for x, kind in zip(arguments, kinds[:-1], strict=True):
                if kind in (Floats, Integers):
                    assert x.dtype == (float if kind == Floats else np.int32) and x.flags.forc
            called.add(loop.__module__.rpartition(".")[2])
            return function(*arguments)

        return call

    monkeypatch.setattr(loading, "_callable", checked)
    monkeypatch.setattr(rows, "_loops", cache(rows._loops.__wrapped__))
    load.cache_clear()
    try:
        otolith.osa(otolith.fit(example))
    finally:
        load.cache_clear()
    assert called == {"replay_loop", "band_loops", "circuit_loops", "envelope_loops", "row_loops"}


def root_of_four():
    """By code that is loaded afresh."""
    band, values, places = np.zeros(WIDTH), np.array([4.0]), np.zeros(1, np.int32)
    loops = load.__wrapped__(band_loops)
    loops.factorise(values, places, 1, 0.0, band, 1, 0)
    return band[0]


@pytest.mark.parametrize("loader", ["any", "llvm"])
def test_machine_code_is_kept_and_a_damaged_file_is_replaced(tmp_path, monkeypatch, loader):
    if loader == "llvm":
        monkeypatch.setattr(elf, "processor", str)
    monkeypatch.setenv(CACHE, str(tmp_path))
    assert root_of_four() == 2
    (saved,) = tmp_path.iterdir()
    whole = saved.read_bytes()
    saved.write_bytes(whole[:-100])
    assert root_of_four() == 2 and saved.read_bytes() == whole
    monkeypatch.setattr(llvm, "object_file", None)
    assert root_of_four() == 2


@pytest.mark.skipif(not elf.processor(), reason="the quick loader serves Linux on x86-64 alone")
def test_the_quick_loader_gives_llvms_numbers_and_leaves_calls_to_llvm(monkeypatch):
    def exp_and_log(loops):
        memory = np.tile(np.linspace(0.5, 4, WIDTH), 3)
        table = np.zeros((2, replay_loop.FIELDS), np.int32)
        table[:, [0, 1, 3]] = [replay_loop.EXP, WIDTH, WIDTH], [replay_loop.LOG, WIDTH, 2 * WIDTH]
        loops.replay(table, table, memory, memory, 0, 2)
        return memory

    quick = exp_and_log(load.__wrapped__(replay_loop))
    np.testing.assert_allclose(quick[WIDTH : 2 * WIDTH], np.exp(quick[:WIDTH]), rtol=1e-15)
    monkeypatch.setattr(elf, "processor", str)
    np.testing.assert_array_equal(quick, exp_and_log(load.__wrapped__(replay_loop)))
    calling = "declare i64 @g()\ndefine i64 @f() {\n%x = call i64 @g()\nret i64 %x\n}"
    with pytest.raises(elf.Unsupported):
        elf.loaded(llvm.object_file(calling, relative=True))


def test_it_runs_without_a_place_for_the_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv(CACHE, str(tmp_path / "file" / "cache"))
    assert root_of_four() == 2


def test_numpy_takes_over_where_compiled_code_cannot_run_unless_that_was_demanded(monkeypatch):
    monkeypatch.setattr(loading, "_obstacle", lambda: "No module named 'llvmlite'")
    assert Laplace(cohorts(5)).recording.workspace is None
    for choice, message in [("compiled", "No module named"), ("fast", "compiled or numpy")]:
        monkeypatch.setenv(CHOICE, choice)
        with pytest.raises(InputError, match=message):
            Laplace(cohorts(5))


def test_rows_in_column_order_get_numpys_arithmetic():
    x, y = np.random.default_rng(0).normal(size=(2, 13, WIDTH)).transpose(0, 2, 1)
    x[2, 5], factors = np.nan, np.arange(WIDTH) - 3.0
    np.testing.assert_allclose(rows.dot(x, y), (x * y).sum(axis=1), rtol=1e-12)
    np.testing.assert_array_equal(rows.plus(x, factors, y), x + factors[:, None] * y)
    np.testing.assert_array_equal(rows.max_norm(x), abs(x).max(axis=1))
