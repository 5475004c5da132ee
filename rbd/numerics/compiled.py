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
