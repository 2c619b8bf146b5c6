"""Turn a module of loops into functions of machine code, from the cache if it is there."""

import ctypes
import inspect
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType, SimpleNamespace

from otolith.engine.compiled import cache as saved
from otolith.engine.compiled import elementary, elf, llvm, replay_loop
from otolith.errors import InputError

CHOICE = "OTOLITH_ENGINE"
_COMPILER = "translate.py", "llvm.py"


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
        if not elf.processor():
            llvm.check()
        load(replay_loop, LANES=1)
    except (ImportError, OSError, RuntimeError) as error:
        return str(error)
    return ""


@cache
def load(module: ModuleType, **changes: int) -> SimpleNamespace:
    """The module's functions, with some constants changed."""
    names = vars(elementary) | vars(module) | changes
    constants = {name: x for name, x in names.items() if isinstance(x, int | float)}
    own = [x for x in vars(module).values() if inspect.isfunction(x)]
    loops = {loop.__name__: loop for loop in own if loop.__module__ == module.__name__}
    found = None
    if elf.processor():
        with suppress(elf.Unsupported):
            found = elf.loaded(_object_file(module, constants, relative=True))
    owner, starts = found or llvm.loaded(_object_file(module, constants, relative=False), loops)
    functions = {name: _callable(starts[name], loop) for name, loop in loops.items()}
    return SimpleNamespace(owner=owner, **functions)


def _object_file(module: ModuleType, constants: Mapping[str, float], relative: bool) -> bytes:
    import llvmlite

    source, inlined = (_text(Path(inspect.getfile(each))) for each in (module, elementary))
    compiler = [_text(Path(__file__).with_name(name)) for name in _COMPILER], llvmlite.__version__
    processor = elf.processor() if relative else llvm.processor()
    name = saved.name_of(source, inlined, constants, compiler, processor, object.__basicsize__)
    if not (code := saved.read(name)):
        from otolith.engine.compiled.translate import translate

        code = llvm.object_file(translate(source, constants, inlined), relative)
        saved.write(name, code)
    return code


@cache
def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _callable(start: int, loop: Callable[..., object]) -> Callable[..., int]:
    scalars: dict[object, type] = {int: ctypes.c_int64, float: ctypes.c_double}
    parameters = inspect.signature(loop).parameters.values()
    types = [scalars.get(parameter.annotation, ctypes.py_object) for parameter in parameters]
    return ctypes.PYFUNCTYPE(ctypes.c_int64, *types)(start)
