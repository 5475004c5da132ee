"""The one refusal for a core whose decision diagram does not fit in memory."""

from __future__ import annotations

from rbd.errors import LimitError

MOST_NODES = 2**31 - 1
"""Node numbers are 32-bit integers."""


def over_budget(max_memory: float) -> LimitError:
    """The error to raise, with what to do instead."""
    amount = f"{max_memory / 2**30:.3g} GB" if max_memory >= 2**30 else f"{max_memory / 2**20:.3g} MB"
    return LimitError(
        f"the exact solution of this structure does not fit in {amount} of memory; "
        "allow more with --max-memory, or get an estimate with confidence bounds from 'rbd simulate'"
    )
