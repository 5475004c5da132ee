"""A folder that reading may not leave, for models whose text comes from a page."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from rbd.errors import InputError, line_of

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Inside the ``with`` block, only files in this folder or below it can be read."""
    token = _folder.set(folder.resolve())
    try:
        yield
    finally:
        _folder.reset(token)


def check_inside(path: str | os.PathLike[str], name: str | None = None) -> None:
    """Refuse a path that leaves the folder, through a link too. ``name`` is how the model spells it."""
    folder = _folder.get()
    if folder is not None and ("\0" in str(path) or not Path(os.path.realpath(path)).is_relative_to(folder)):
        raise InputError(f"{name or path} lies outside the model's folder", "copy it into that folder", line_of(name))
