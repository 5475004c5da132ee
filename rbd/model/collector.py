"""Python's cycle collector, kept out of the way while a large model is built."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY_OBJECTS = 5_000


@contextmanager
def collector_paused() -> Iterator[None]:
    """A context or a decorator. The collector would walk a growing model again and again, and free nothing."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                gc.freeze()  # these two make all objects old at once, which would take two walks over them
                gc.unfreeze()
            gc.enable()
