"""Compile a kernel with LLVM for this processor, and keep its machine code on disk.

An entry of the cache is one file, named after all that the code depends on, led by a checksum and
moved into place whole. A missing, damaged or unwritable entry costs a compilation and nothing else.
"""

import ctypes
import hashlib
import math
import os
import re
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm

from predprey.saving import replacing

_LOCK = threading.Lock()


def cache_folder() -> Path:
    """Where kernels are kept: under ``$PREDPREY_CACHE``, or else in the user's cache folder."""
    if chosen := os.environ.get("PREDPREY_CACHE"):
        return Path(chosen).expanduser() / "kernels"
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or usual
    return Path(base).expanduser() / "predprey" / "kernels"


@cache
def processor() -> tuple[str, str]:
    """LLVM's names for this processor and for its features."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # some systems do not list the features
        return llvm.get_host_cpu_name(), ""


@cache
def vector_width() -> int:
    """The floats in one vector register."""
    features = processor()[1].split(",")
    return 8 if "+avx512f" in features else 4 if "+avx" in features else 2


def compiled(text: str, optimise: bool = False) -> Callable[..., None]:
    """The function ``kernel`` of this text. It takes integers and addresses, and frees the GIL.

    To ``optimise`` doubles the time of compiling, saves up to a fifth of a run, and changes no bit.
    """
    with _LOCK:
        for name in re.findall(r"declare double @libm\.(\w+)", text):
            llvm.add_symbol(f"libm.{name}", ctypes.cast(_libm()[name], ctypes.c_void_p).value)
        name, features = processor()
        target = llvm.Target.from_triple(llvm.get_process_triple())
        machine = target.create_target_machine(name, features, jit=True)
        code = _cached(text, machine, optimise)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        types = re.findall(r"(ptr|i64) %a\d+", text[text.index("@kernel") :].partition(")")[0])
        arguments = [ctypes.c_void_p if kind == "ptr" else ctypes.c_int64 for kind in types]
        kernel: Any = ctypes.CFUNCTYPE(None, *arguments)(engine.get_function_address("kernel"))
        kernel.engine = engine  # which owns the code
        return kernel


@cache
def _libm() -> ctypes.CDLL:
    """The C library, which Python's own math module is linked to."""
    return ctypes.CDLL("ucrtbase" if sys.platform == "win32" else getattr(math, "__file__", None))


def _cached(text: str, machine: Any, optimise: bool) -> bytes:
    recipe = repr((text, optimise, machine.triple, processor(), llvm.llvm_version_info)).encode()
    name = hashlib.sha256(recipe).hexdigest()[:40] + ".kernel"
    with suppress(OSError, RuntimeError):  # RuntimeError: the user has no home folder
        content = (cache_folder() / name).read_bytes()
        if content[:32] == hashlib.sha256(recipe + content[32:]).digest():
            return content[32:]
    code = _machine_code(text, machine, optimise)
    with suppress(OSError, RuntimeError):
        cache_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        with replacing(cache_folder() / name) as file:
            file.write(hashlib.sha256(recipe + code).digest() + code)
    return code


def _machine_code(text: str, machine: Any, optimise: bool) -> bytes:
    module = llvm.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = llvm.create_pipeline_tuning_options(speed_level=1)
    options.loop_unrolling = False  # the code is in vectors already, and more of it is slower
    builder = llvm.create_pass_builder(machine, options)
    passes = builder.getModulePassManager() if optimise else llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()  # which keeps the cells in registers
    passes.run(module, builder)
    return machine.emit_object(module)
