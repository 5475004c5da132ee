"""Closed forms, and the solution step by step."""

from __future__ import annotations

from rbd.system.base import SystemBase


class Formulas(SystemBase):
    """Closed forms, and the solution step by step."""
