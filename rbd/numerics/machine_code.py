"""Compiles a function over the tables of ``native``, through LLVM."""

from __future__ import annotations

import ctypes
import hashlib
import inspect
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

from rbd.numerics.native import Rows

_compiling = threading.Lock()


def native(function: Callable[[Any], None], vectors: bool = False) -> Callable[[Rows], None]:
    """A function of one record, compiled with all that it calls. It runs without the GIL, on an array's first row.

    With ``vectors`` its loops use the widest registers that this processor has. The numbers are the same on any.
    """
    with _compiling:
        call, _ = _loaded(function, vectors)
    return lambda rows: call(rows.ctypes.data)


@cache
def _loaded(function: Callable[[Any], None], vectors: bool) -> tuple[Callable[[int], None], object]:
    """The code, and the engine that owns its memory. It is kept on disk under a digest of all that went into it."""
    from llvmlite import binding

    from rbd.numerics.translation import ENTRY, translated

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    triple = binding.get_process_triple()
    host = (
        {"cpu": binding.get_host_cpu_name(), "features": binding.get_host_cpu_features().flatten()} if vectors else {}
    )
    machine = binding.Target.from_triple(triple).create_target_machine(opt=2, jit=True, **host)
    source = translated(function)
    key = repr((source, triple, host, binding.llvm_version_info)).encode()
    file = Path(cache_from_source(inspect.getfile(function))).with_suffix(f".{function.__name__}.o")
    if folder := os.environ.get("NUMBA_CACHE_DIR"):
        file = Path(folder, file.name)
    if (code := _kept(file, key)) is None:
        module = binding.parse_assembly(source)
        module.triple, module.data_layout = triple, str(machine.target_data)
        options = binding.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling, options.loop_vectorization = False, vectors
        passes = binding.create_pass_builder(machine, options)
        passes.getModulePassManager().run(module, passes)
        _keep(file, key, code := machine.emit_object(module))
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(engine.get_function_address(ENTRY)), engine


def _kept(file: Path, key: bytes) -> bytes | None:
    """None if the file is missing, damaged, or was made from other code."""
    try:
        seal, _, code = file.read_bytes().partition(b" ")
    except OSError:
        return None
    return code if seal == _seal(key, code) else None


def _keep(file: Path, key: bytes, code: bytes) -> None:
    with suppress(OSError):  # nowhere to write: compile in each process
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(_seal(key, code) + b" " + code)


def _seal(key: bytes, code: bytes) -> bytes:
    return hashlib.sha256(key + code).hexdigest().encode()
