"""What a note or an error advises, as data. The library words it with keywords, and the command line with flags.

A message names an Option, a Parameter or a Command, and the front end at work decides how that reads:

>>> f"repair is ignored; {Option('with_repair', True)} counts it"
'repair is ignored; with_repair=True counts it'
>>> f"use {Command('cuts', Option('max_order', 3))}, or give {Parameter('lam')}"
'use System.cuts(max_order=3), or give with_parameters(lam=VALUE)'

So a remedy becomes text inside the function that tells it, never in a constant of a module.
"""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

SYSTEM_OPTIONS = frozenset({"max_memory", "tolerance", "time_limit", "mode", "method"})
"""Those that the library takes through ``with_options``."""

_IRREGULAR_FLAGS = {"t": "-t", "n": "-n", "output": "-o", "terms": "--in", "parameter": "--for"}


class Remedy:
    """Something that the user can give or call."""

    def __str__(self) -> str:
        return self.in_flags() if _as_flags.get() else self.in_library()

    def in_library(self) -> str:
        raise NotImplementedError

    def in_flags(self) -> str:
        raise NotImplementedError


@dataclass(frozen=True)
class Option(Remedy):
    """A keyword of the library, with a value if one is advised. Its flag has dashes for the underscores.

    It is the method's ``own`` if ``with_options`` has one of the same name, and that is not the one meant.
    """

    name: str
    value: object = None
    own: bool = False

    def in_library(self) -> str:
        if self.name in SYSTEM_OPTIONS and not self.own:
            return f"with_options({self.name}={'...' if self.value is None else repr(self.value)})"
        return f"{self.name}=" if self.value is None else f"{self.name}={self.value!r}"

    def in_flags(self) -> str:
        words = self.name.replace("_", "-")
        flag = _IRREGULAR_FLAGS.get(self.name, f"--no-{words}" if self.value is False else f"--{words}")
        return flag if self.value is None or isinstance(self.value, bool) else f"{flag} {shlex.quote(str(self.value))}"


@dataclass(frozen=True)
class Parameter(Remedy):
    """A value for a parameter of the model; for any, if none is named."""

    name: str = "NAME"

    def in_library(self) -> str:
        return f"with_parameters({self.name}=VALUE)"

    def in_flags(self) -> str:
        return f"--set {self.name}=VALUE"


@dataclass(frozen=True, init=False)
class Command(Remedy):
    """A command, which is the method of ``System`` with the same name."""

    name: str
    options: tuple[Option, ...]

    def __init__(self, name: str, *options: Option) -> None:
        vars(self).update(name=name, options=options)

    def in_library(self) -> str:
        owner = "rbd" if self.name in ("fit", "example") else "System"
        before = "".join(f".{option.in_library()}" for option in self.options if option.name in SYSTEM_OPTIONS)
        keywords = ", ".join(option.in_library() for option in self.options if option.name not in SYSTEM_OPTIONS)
        return f"{owner}{before}.{self.name}({keywords})"

    def in_flags(self) -> str:
        return "'" + " ".join(["rbd", self.name, *(option.in_flags() for option in self.options)]) + "'"


class Shortfall(str):
    """A note that the answer is less sure than was asked for. A report shows it beside the answer."""


_as_flags = ContextVar("as_flags", default=False)


@contextmanager
def worded_as_flags() -> Iterator[None]:
    """Word the remedies that are told inside the ``with`` block for the command line.

    >>> with worded_as_flags():
    ...     print(Command("eval", Option("with_repair", True), Option("t", 1000)))
    'rbd eval --with-repair -t 1000'
    """
    token = _as_flags.set(True)
    try:
        yield
    finally:
        _as_flags.reset(token)
