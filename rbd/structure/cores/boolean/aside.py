"""Run OxiDD on a thread of its own."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from typing import TypeVar

Result = TypeVar("Result")

STACK_A_VARIABLE = 1024
"""Bytes. OxiDD recurses once for each variable, and running out of stack would kill the process."""

_sizing = threading.Lock()


def run_aside(work: Callable[[Callable[[], None]], Result], variables: int) -> Result:
    """Call ``work`` on a thread with enough stack, and wait for it in a way that Ctrl-C can end.

    One operation of OxiDD may take a minute and cannot be interrupted. After Ctrl-C the thread is left behind, and
    ends as soon as it calls the function that it is given.
    """
    outcome: Future[Result] = Future()
    abandoned = threading.Event()

    def pulse() -> None:
        if abandoned.is_set():
            raise CancelledError

    def run() -> None:
        try:
            outcome.set_result(work(pulse))
        except BaseException as error:
            outcome.set_exception(error)

    try:
        with _sizing:  # the size is a setting of the whole process
            usual = threading.stack_size(2**20 * (8 + variables * STACK_A_VARIABLE // 2**20))
            try:
                threading.Thread(target=run, daemon=True).start()
            finally:
                threading.stack_size(usual)
        while not wait([outcome], timeout=0.2).done:
            pass
    finally:
        abandoned.set()
    return outcome.result()
