"""``rbd schema``."""

from __future__ import annotations

import rbd
from rbd.cli.output import emit


def command() -> None:
    """Print the JSON Schema of a model file, for an editor to complete and check keys."""
    emit(rbd.schema(), as_json=True, text=tuple)
