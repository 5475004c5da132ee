"""Recursive algorithms written as generators, run on a list instead of the call stack so that depth is no limit."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeVar, cast

Result = TypeVar("Result")
Descent = Generator[Any, Any, Result]
"""A generator that yields another Descent where it would call it, and is sent that one's result."""


def descend(start: Descent[Result]) -> Result:
    """Run a Descent to its end.

    >>> def total(n):
    ...     return n and n + (yield total(n - 1))
    >>> descend(total(100_000))
    5000050000
    """
    stack: list[Descent[Any]] = [start]
    result = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as end:
            stack.pop()
            result = end.value
    return cast(Result, result)
