"""Curves and the report."""

from __future__ import annotations

from rbd.system.base import SystemBase


class Reporting(SystemBase):
    """Curves and the report."""
