"""Compile a module of loops with LLVM, keep the machine code for next time, and load it."""

import ctypes
import hashlib
import inspect
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from otolith.engine.compiled import elementary, translate
from otolith.errors import InputError

CHOICE, CACHE = "OTOLITH_ENGINE", "OTOLITH_CACHE"
_DIGEST = 32


def is_available() -> bool:
    """Whether to use compiled loops. The answer never depends on the work done so far."""
    choice = os.environ.get(CHOICE, "")
    if choice not in ("", "compiled", "numpy"):
        raise InputError(f"{CHOICE} is {choice!r}.", "Set it to compiled or numpy, or unset it.")
    if choice == "numpy":
        return False
    if choice == "compiled" and _obstacle():
        cause = f"{CHOICE} is compiled, but compiled code cannot run here: {_obstacle()}."
        raise InputError(cause, f"Install llvmlite, or unset {CHOICE}.")
    return not _obstacle()


@cache
def _obstacle() -> str:
    try:
        llvm = _llvm()[0]
        llvm.check_jit_execution()
        _source(translate)
    except (ImportError, OSError, RuntimeError) as error:
        return str(error)
    return ""


@cache
def _llvm() -> tuple[Any, str, str]:
    """The library, and the name and features of this processor."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm, llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def _machine() -> Any:
    llvm, cpu, features = _llvm()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=cpu, features=features, opt=1, jit=True)


def _source(module: ModuleType) -> str:
    return Path(inspect.getfile(module)).read_text(encoding="utf-8")


@cache
def load(module: ModuleType, **changes: int) -> SimpleNamespace:
    """The module's functions, with some constants changed. They take each array by `address`."""
    llvm, cpu, features = _llvm()
    names = vars(elementary) | vars(module) | changes
    constants = {name: x for name, x in names.items() if isinstance(x, int | float)}
    source, inlined = _source(module), _source(elementary)
    recipe = (source, inlined, constants, _source(translate), llvm.llvm_version_info, features)
    name = hashlib.sha256(repr((recipe, cpu, llvm.get_process_triple())).encode()).hexdigest()[:32]
    if not (code := _read(name)):
        code = _compile(translate.translate(source, constants, inlined))
        _write(name, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    loops = SimpleNamespace(engine=engine)  # which owns the code's memory
    for loop in vars(module).values():
        if inspect.isfunction(loop) and loop.__module__ == module.__name__:
            setattr(loops, loop.__name__, _callable(engine, loop))
    return loops


def address(array: np.ndarray) -> int:
    """Where a contiguous array begins. The caller must keep the array alive."""
    try:  # several times quicker than the usual way
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        if not array.flags.c_contiguous:
            raise
        return array.ctypes.data  # it is empty or read-only


def _callable(engine: Any, loop: Any) -> Any:
    scalars: dict[type, Any] = {int: ctypes.c_int64, float: ctypes.c_double}
    parameters = inspect.signature(loop).parameters.values()
    types = [scalars.get(parameter.annotation, ctypes.c_void_p) for parameter in parameters]
    return ctypes.PYFUNCTYPE(ctypes.c_int64, *types)(engine.get_function_address(loop.__name__))


def _compile(assembly: str) -> bytes:
    """The loops are vectorised as written, so a few quick passes are enough."""
    llvm, machine = _llvm()[0], _machine()
    module = llvm.parse_assembly(assembly)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_loop_rotate_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return machine.emit_object(module)


def _folder() -> Path:
    if chosen := os.environ.get(CACHE):
        return Path(chosen)
    if usual := os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME"):
        return Path(usual) / "otolith"
    return Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache") / "otolith"


def _read(name: str) -> bytes:
    """Nothing, unless the file is there and whole."""
    try:
        saved = (_folder() / name).read_bytes()
    except (OSError, RuntimeError):
        return b""
    code = saved[_DIGEST:]
    return code if hashlib.sha256(code).digest() == saved[:_DIGEST] else b""


def _write(name: str, code: bytes) -> None:
    """Without a place to write, each process compiles for itself."""
    with suppress(OSError, RuntimeError):
        _folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        unfinished = _folder() / f"{name}.{os.getpid()}"
        unfinished.write_bytes(hashlib.sha256(code).digest() + code)
        unfinished.replace(_folder() / name)
