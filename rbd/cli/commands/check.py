"""``rbd check``."""

from __future__ import annotations

import rbd
from rbd.cli.options import Csv, Json, routed_command
from rbd.cli.output import emit


@routed_command
def command(system: rbd.System, as_json: Json = False, as_csv: Csv = False) -> None:
    """Look for mistakes in a model, and say which route each module will take, without solving it."""
    emit(system.check(), as_json, as_csv)
