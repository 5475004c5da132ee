"""The one way to declare a Numba kernel. Importing this module loads Numba, so only kernel modules do."""

from __future__ import annotations

import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numba.extending
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first call, release the GIL, and keep the result on disk if any cache folder is writable.

    Numba watches only the function's own file. So the name under which it is kept has a digest of all that it can use.
    """
    options = {"nogil": True, "error_model": "numpy"}
    named = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, function.__closure__)
    named.__doc__, named.__qualname__ = function.__doc__, f"{function.__qualname__}_{_digest(function.__module__)}"
    try:
        return cast(Function, numba.njit(cache=True, **options)(named))
    except RuntimeError:  # nowhere to cache: compile in each process
        return cast(Function, numba.njit(**options)(function))


def _digest(module: str) -> str:
    """Of the source and the constants of this module, of the one named, and of those whose functions they import."""
    digest, modules, package = hashlib.sha256(), [module, __name__], module.partition(".")[0]
    for name in modules:
        digest.update(Path(inspect.getfile(sys.modules[name])).read_bytes())
        for key, value in vars(sys.modules[name]).items():
            value = getattr(value, "py_func", value)
            if key.isupper() and isinstance(value, int | float | np.generic | np.dtype):
                digest.update(f"{key} {value!r}".encode())
            elif isinstance(value, FunctionType | ModuleType) and not hasattr(value, "__path__"):
                home = value.__name__ if isinstance(value, ModuleType) else value.__module__
                modules += [home] if home not in modules and home.startswith(package) else []
    return digest.hexdigest()[:12]


def inlined(function: Function) -> Function:
    """A piece of a kernel, compiled into its callers."""
    options = {"forceinline": True, "error_model": "numpy"}
    return cast(Function, numba.extending.register_jitable(**options)(function))


@numba.extending.intrinsic  # type: ignore[untyped-decorator]
def _pointer(context: Any, address: Any) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return numba.types.voidptr(address), generate


@inlined
def unowned(array: Any) -> Any:
    """In a kernel: a view of a contiguous array that its caller keeps alive. Passing it on counts no references."""
    return numba.carray(_pointer(array.ctypes.data), array.shape, array.dtype)
