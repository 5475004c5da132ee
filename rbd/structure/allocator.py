"""A hint to the C library's allocator, for loops that make and drop large arrays."""

from __future__ import annotations

from functools import cache

import numpy as np


@cache
def reuse_freed_arrays() -> None:
    """Once glibc has freed a block this large, it keeps smaller ones. Mapping each anew takes a third longer."""
    np.empty(2**25 - 2**16, np.uint8)
