"""What a note or an error advises, as data. The library words it with keywords, and the command line with flags.

A message names an Option, a Parameter or a Command, and the front end at work decides how that reads:

>>> f"repair is ignored; {Option('with_repair', True)} counts it"
'repair is ignored; with_repair=True counts it'
>>> f"use {Command('cuts', Option('max_order', 3))}, or give {Parameter('lam')}"
'use System.cuts(max_order=3), or give with_parameters(lam=VALUE)'

So a remedy becomes text inside the function that tells it, never in a constant of a module.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

SYSTEM_OPTIONS = frozenset({"max_memory", "tolerance", "time_limit", "mode", "method"})
"""Those that the library takes through ``with_options``."""


class Remedy:
    """Something that the user can give or call."""

    def __str__(self) -> str:
        return _wording.get()(self)

    def in_library(self) -> str:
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


@dataclass(frozen=True)
class Parameter(Remedy):
    """A value for a parameter of the model; for any, if none is named."""

    name: str = "NAME"

    def in_library(self) -> str:
        return f"with_parameters({self.name}=VALUE)"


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


class Shortfall(str):
    """A note that the answer is less sure than was asked for. A report shows it beside the answer."""


_wording: ContextVar[Callable[[Remedy], str]] = ContextVar("wording", default=lambda remedy: remedy.in_library())


@contextmanager
def worded_by(wording: Callable[[Remedy], str]) -> Iterator[None]:
    """Word the remedies that are told inside the ``with`` block in a front end's own way."""
    token = _wording.set(wording)
    try:
        yield
    finally:
        _wording.reset(token)
