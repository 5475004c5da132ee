"""Progress bars on standard error: only on a terminal, and only for work that turns out to be slow."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rbd.progress import Advance

_PATIENCE = 0.7
_REFRESH = 0.15
_showing = threading.Lock()


@contextmanager
def progress_bar(description: str, total: float | None) -> Iterator[Advance]:
    """Of tasks inside one another, the outermost is shown."""
    if not sys.stderr.isatty() or not _showing.acquire(blocking=False):
        yield lambda amount: None
        return
    done = 0.0
    finished = threading.Event()

    def advance(amount: float) -> None:
        nonlocal done
        done += amount

    def show() -> None:
        if finished.wait(_PATIENCE):
            return
        from rich import console, progress

        columns = progress.TextColumn("{task.description}", markup=False), progress.BarColumn()
        figures = progress.TaskProgressColumn(), progress.TimeElapsedColumn()
        screen = console.Console(stderr=True)
        with progress.Progress(*columns, *figures, console=screen, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(description, total=total)
            while not finished.wait(_REFRESH):
                bar.update(task, completed=done)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield advance
    finally:
        finished.set()
        thread.join()
        _showing.release()
