"""Output is written whole or not at all, and never over an input."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from rbd.errors import InputError

PathLike = str | os.PathLike[str]


def check_target(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse a path that plainly cannot take the output. Call it before long work whose result goes there."""
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder", "add a file name")
    if not os.path.isdir(folder := Path(path).parent):
        raise InputError(f"cannot write {path}: there is no folder {folder}", "create it first")
    for source in inputs:
        with suppress(OSError, ValueError):
            if source is not None and os.path.samefile(path, source):
                raise InputError(f"{path} is an input, and is not written over", "give the output another name")


def write_whole(path: PathLike, data: str | bytes, inputs: Iterable[PathLike | None] = ()) -> Path:
    """Write text (as UTF-8) or bytes. Until all is written, a file already at ``path`` stays as it was."""
    check_target(path, inputs)
    payload = data.encode("utf-8", "replace") if isinstance(data, str) else data
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(payload)  # a pipe or a device must not be replaced by a file
        else:
            _replace(Path(os.path.realpath(path)), payload)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {path}: {reason}", "choose another place") from None
    return Path(path)


def _replace(target: Path, payload: bytes) -> None:
    draft = target.with_name(f".rbd-{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb") as stream:
            stream.write(payload)
        with suppress(FileNotFoundError):
            draft.chmod(target.stat().st_mode & 0o777)
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()
