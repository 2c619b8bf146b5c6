"""All that needs the LLVM library: compiling assembly to an object file, and loading one."""

from collections.abc import Iterable
from functools import cache
from typing import Any


@cache
def _library() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm


def check() -> None:
    """Raise ImportError, OSError or RuntimeError if this system cannot run compiled code."""
    _library().check_jit_execution()


@cache
def processor() -> tuple[str, str, str]:
    """The kind of system, and the name and features of its processor."""
    llvm = _library()
    features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _machine(relative: bool) -> Any:
    triple, cpu, features = processor()
    options = {"reloc": "pic", "codemodel": "small"} if relative else {"jit": True}
    target = _library().Target.from_triple(triple)
    return target.create_target_machine(cpu=cpu, features=features, opt=1, **options)


def object_file(assembly: str, relative: bool) -> bytes:
    """If `relative`, the code finds its constants by their distance, wherever it is placed."""
    llvm, machine = _library(), _machine(relative)
    module = llvm.parse_assembly(assembly)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    # The loops are vectorised as written, so a few quick passes are enough.
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_loop_rotate_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return machine.emit_object(module)


def loaded(code: bytes, names: Iterable[str]) -> tuple[object, dict[str, int]]:
    """The owner of an object file's memory, and the address of each function."""
    llvm = _library()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine(relative=False))
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine, {name: engine.get_function_address(name) for name in names}
