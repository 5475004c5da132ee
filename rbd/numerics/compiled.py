"""The one way to declare a Numba kernel. Importing this module loads Numba, so only kernel modules do."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numba.extending

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and keep the result on disk if any cache folder is writable."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere to cache: compile in each process
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """A piece of a kernel that allocates nothing, compiled into its callers without reference counts or a wrapper."""
    options = {"forceinline": True, "_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, numba.extending.register_jitable(**options)(function))
