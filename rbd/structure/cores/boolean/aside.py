"""Run OxiDD on a thread of its own."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, wait
from typing import TypeVar

from oxidd.bdd import BDDManager

Result = TypeVar("Result")

STACK_A_VARIABLE = 1024
"""Bytes. OxiDD recurses once for each variable, and running out of stack would kill the process."""

_STACK_SETTING = "OXIDD_STACK_SIZE"
_sizing = threading.Lock()


def _stack_bytes(variables: int) -> int:
    return 2**20 * (8 + variables * STACK_A_VARIABLE // 2**20)


def new_manager(nodes: int, variables: int) -> BDDManager:
    """A manager with room for so many nodes.

    Left to itself it gives its own thread a stack of 1 GB, and aborts the process where ``ulimit -v`` forbids that.
    """
    with _sizing:
        ours = _STACK_SETTING not in os.environ
        os.environ.setdefault(_STACK_SETTING, str(_stack_bytes(variables)))
        try:
            manager = BDDManager(nodes, max(2**12, min(nodes // 4, 2**22)), 1)
        finally:
            if ours:
                del os.environ[_STACK_SETTING]
    manager.add_vars(variables)
    return manager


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
            usual = threading.stack_size(_stack_bytes(variables))
            try:
                threading.Thread(target=run, daemon=True).start()
            finally:
                threading.stack_size(usual)
        while not wait([outcome], timeout=0.2).done:
            pass
    finally:
        abandoned.set()
    return outcome.result()
