"""``rbd check``."""

from __future__ import annotations

from collections.abc import Iterator

import rbd
from rbd.cli.options import Json, routed_command
from rbd.cli.output import emit
from rbd.display import counted
from rbd.measures.checking import Check

_MOST_SYMBOLS_LISTED = 10


@routed_command
def command(system: rbd.System, as_json: Json = False) -> None:
    """Look for mistakes in a model, without solving it."""
    result = system.check()
    emit(result, as_json, text=lambda: ["\n".join(_lines(result))])


def _lines(result: Check) -> Iterator[str]:
    blocks = "" if result.blocks is None else f"{counted(result.blocks, 'block')}, "
    yield f"The model is sound: {blocks}{counted(len(result.warnings), 'warning')}."
    if result.symbols:
        more = ", ..." if len(result.symbols) > _MOST_SYMBOLS_LISTED else ""
        yield f"Numbers need --set for: {', '.join(result.symbols[:_MOST_SYMBOLS_LISTED])}{more}"
