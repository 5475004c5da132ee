"""Mistakes and warnings, each at its line and on its block."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from rbd.errors import InputError, Mistake, RBDError, unplaced

_QUOTED = re.compile("'([^']+)'")


@dataclass(frozen=True)
class Finding:
    """``names`` are those that it quotes; the page marks the ones that are blocks."""

    text: str
    line: int | None
    names: list[str]
    warning: bool


def findings(mistakes: Iterable[Mistake], warning: bool = False) -> list[Finding]:
    return [Finding(unplaced(one), one.line, _QUOTED.findall(one.element or one.cause), warning) for one in mistakes]


def findings_of(error: RBDError) -> list[Finding]:
    return findings(error.mistakes[:50]) if isinstance(error, InputError) else [Finding(str(error), None, [], False)]
