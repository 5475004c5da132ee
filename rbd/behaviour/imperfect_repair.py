"""Imperfect repair: a block comes back with a share of the age that it had.

This is the second model of Kijima, "Some results for repairable systems with general repair", 1989.
"""

from __future__ import annotations

from rbd.behaviour.arithmetic import Number
from rbd.behaviour.draft import Draft

FEATURES = {"restoration"}


def age_left(draft: Draft) -> Number:
    """The share of its age that a repair leaves."""
    restoration = draft.description.restoration
    return draft.arithmetic.shares("restoration", restoration)[1] if restoration and draft.context.repair else 0
