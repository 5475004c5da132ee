"""Remedies as the command line words them."""

from __future__ import annotations

import shlex

from rbd.remedies import Command, Option, Parameter, Remedy

_IRREGULAR = {"t": "-t", "n": "-n", "output": "-o", "terms": "--in", "parameter": "--for"}


def as_flags(remedy: Remedy) -> str:
    """
    >>> as_flags(Command("eval", Option("with_repair", True), Option("t", 1000)))
    "'rbd eval --with-repair -t 1000'"
    """
    if isinstance(remedy, Parameter):
        return f"--set {remedy.name}=VALUE"
    if isinstance(remedy, Command):
        return "'" + " ".join(["rbd", remedy.name, *map(as_flags, remedy.options)]) + "'"
    assert isinstance(remedy, Option)
    words = remedy.name.replace("_", "-")
    flag = _IRREGULAR.get(remedy.name, f"--no-{words}" if remedy.value is False else f"--{words}")
    return (
        flag if remedy.value is None or isinstance(remedy.value, bool) else f"{flag} {shlex.quote(str(remedy.value))}"
    )
