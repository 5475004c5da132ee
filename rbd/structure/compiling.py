"""When to leave NumPy for a compiled kernel. Loading Numba takes longer than most jobs do."""

from __future__ import annotations

LOADING_SECONDS = 0.5

_spent = 0.0


def worth_compiling(seconds: float) -> bool:
    """Whether to use a kernel for work that would take NumPy about so long. Both give the same numbers.

    NumPy is used until the process has spent on it what Numba takes to load. So neither one short job nor many in a
    row take more than twice as long as they would with the best choice.
    """
    global _spent
    _spent += seconds
    return _spent >= LOADING_SECONDS
