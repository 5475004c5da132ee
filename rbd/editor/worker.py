"""A process that does the work for the page, so that the server stays responsive and any work can be cancelled."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any, NamedTuple

from rbd import progress
from rbd.errors import LimitError, RBDError
from rbd.io.files.confinement import confined_to
from rbd.remedies import worded_as_flags

DRAWING, RESULTS, FILES = "drawing", "results", "files"


class Job(NamedTuple):
    """Which worker does it, and the module with its function. The server itself never loads that."""

    worker: str
    module: str


JOBS = {
    **dict.fromkeys(("picture", "signal"), Job(DRAWING, "rbd.editor.views.picture")),
    **dict.fromkeys(("figures", "importance", "cuts", "formula"), Job(RESULTS, "rbd.editor.views.results")),
    "curves": Job(RESULTS, "rbd.editor.views.curves"),
    **dict.fromkeys(("export", "convert"), Job(FILES, "rbd.editor.views.files")),
}
GRACE = 0.1
"""Seconds for which unwanted work may go on, since a process that has worked before is quicker than a new one."""

_GLANCE = 0.01


class Cancelled(RBDError):
    """Newer work has taken the worker."""


@dataclass(frozen=True)
class Progress:
    description: str
    share: float | None


class Worker:
    """Does one job at a time. Asking for another cancels the one under way."""

    def __init__(self, folder: Path) -> None:
        self.progress: Progress | None = None
        self._folder = folder
        self._wanted: object = None
        self._busy = threading.Lock()
        self._child: tuple[BaseProcess, Connection] | None = None

    def run(self, job: str, arguments: dict[str, Any]) -> Any:
        """What a function of JOBS returns. It blocks, so call it on a thread."""
        self._wanted = ticket = object()
        with self._busy:
            if self._wanted is not ticket:
                raise Cancelled
            try:
                self._connection().send((job, arguments))
                return self._answer(ticket, time.monotonic())
            except (EOFError, OSError):
                self._end_child()
                raise LimitError("the work ended without an answer, probably for lack of memory") from None
            finally:
                self.progress = None

    def cancel(self) -> None:
        self._wanted = None

    def close(self) -> None:
        self.cancel()
        with self._busy:
            self._end_child()

    def _answer(self, ticket: object, began: float) -> Any:
        connection = self._connection()
        while self._wanted is ticket or time.monotonic() - began < GRACE:
            if connection.poll(_GLANCE):
                message = connection.recv()
                if isinstance(message, Progress):
                    self.progress = message
                elif isinstance(message, RBDError):
                    raise message
                else:
                    return message
        self._end_child()
        raise Cancelled

    def _connection(self) -> Connection:
        if self._child is None:
            context: Any = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
            context.set_forkserver_preload([job.module for job in JOBS.values()])
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, self._folder))
            process.start()
            theirs.close()
            self._child = process, ours
        return self._child[1]

    def _end_child(self) -> None:
        if self._child:
            (process, connection), self._child = self._child, None
            process.kill()
            process.join()
            connection.close()


def _serve(connection: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    os.chdir(folder)
    with confined_to(folder), progress.shown_by(_reporter(connection)), worded_as_flags(), suppress(EOFError):
        while True:
            job, arguments = connection.recv()
            connection.send(_outcome(getattr(import_module(JOBS[job].module), job), arguments))


def _outcome(job: Callable[..., object], arguments: dict[str, Any]) -> object:
    try:
        return job(**arguments)
    except RBDError as error:
        return error
    except MemoryError:
        return LimitError("the machine ran out of memory")
    except Exception as error:  # a fault of ours must not cost the user the page
        return RBDError(f"rbd failed on this model ({type(error).__name__}: {error}); please report it")


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _reporter(connection: Connection) -> progress.Display:
    sending = threading.Lock()

    @contextmanager
    def display(description: str, total: float | None) -> Iterator[progress.Advance]:
        done, told = 0.0, 0.0

        def advance(amount: float) -> None:
            nonlocal done, told
            with sending:
                done += amount
                if time.monotonic() - told > GRACE:
                    told = time.monotonic()
                    connection.send(Progress(description, min(done / total, 1.0) if total else None))

        advance(0)
        yield advance

    return display
