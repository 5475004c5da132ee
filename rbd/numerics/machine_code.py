"""Compiles a function over the tables of ``native``, through LLVM."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable
from functools import cache
from typing import Any

from rbd.numerics.native import Rows

_compiling = threading.Lock()


def native(function: Callable[[Any], None]) -> Callable[[Rows], None]:
    """A function of one record, compiled with all that it calls. It runs without the GIL, on an array's first row."""
    with _compiling:
        call, _ = _compiled(function)
    return lambda rows: call(rows.ctypes.data)


@cache
def _compiled(function: Callable[[Any], None]) -> tuple[Callable[[int], None], object]:
    """The code, and the engine that owns its memory."""
    from llvmlite import binding

    from rbd.numerics.translation import ENTRY, translated

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine(opt=2, jit=True)
    module = binding.parse_assembly(translated(function))
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    options = binding.create_pipeline_tuning_options(speed_level=2)
    options.loop_unrolling = options.loop_vectorization = False
    passes = binding.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    engine = binding.create_mcjit_compiler(module, machine)
    engine.finalize_object()
    return ctypes.CFUNCTYPE(None, ctypes.c_void_p)(engine.get_function_address(ENTRY)), engine
