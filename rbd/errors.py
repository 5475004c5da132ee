"""The error types, and the text that remembers its line so that an error can point at it."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Self, cast

MOST_MISTAKES_SHOWN = 50


class Text(str):
    """A string from a file, with the line on which it starts."""

    __slots__ = ("line",)
    line: int | None


class LineIn(int):
    """The number of a line in another file than the one that is being read, such as one that it includes."""

    file: str

    def __new__(cls, line: int, file: str = "") -> Self:
        number = super().__new__(cls, line)
        number.file = file
        return number


def located(text: str, line: int | None) -> Text:
    """The text, marked with its line."""
    marked = Text(text)
    marked.line = line
    return marked


def line_of(*candidates: object) -> int | None:
    """The line of the first candidate that knows its own."""
    for item in candidates:
        if line := getattr(item, "line", None):
            return cast(int, line)
    return None


def nearest(name: str, known: Iterable[str]) -> str:
    """A hint such as ``did you mean 'pump'?``, or nothing if no known name is close."""
    folded = {other.casefold(): other for other in known if abs(len(other) - len(name)) <= 8}
    close = difflib.get_close_matches(name.casefold()[:200], folded, n=1, cutoff=0.5)
    return f"did you mean '{folded[close[0]]}'?" if close else ""


@dataclass(frozen=True)
class Mistake:
    """One thing wrong with the input: where it is, what it is, and what to do about it.

    Attributes
    ----------
    cause, remedy : str
    line, column : int or None
    file, element : str or None

    Examples
    --------
    >>> str(Mistake("p is 95", "write 95%", 3, "plant.yaml", "block 'pump'"))
    "plant.yaml:3: block 'pump': p is 95; write 95%"
    """

    cause: str
    remedy: str = ""
    line: int | None = None
    file: str | None = None
    element: str | None = None
    column: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.line, LineIn):
            object.__setattr__(self, "file", self.line.file)

    def within(self, key: str) -> Mistake:
        """The same mistake, found under a key."""
        return replace(self, cause=f"{key}: {self.cause}")

    def __str__(self) -> str:
        start = self.file or (self.line and "<model>")
        place = ":".join(str(part) for part in (start, self.line, self.line and self.column) if part)
        text = ": ".join(part for part in (place, self.element, self.cause) if part)
        return f"{text}; {self.remedy}" if self.remedy else text


class RBDError(Exception):
    """The root of every error that the library raises on purpose.

    Examples
    --------
    >>> issubclass(InputError, RBDError), issubclass(LimitError, RBDError)
    (True, True)
    """


def unplaced(mistake: Mistake) -> str:
    """Its text without the file and the line, for a reader who has not got them, or who is shown them otherwise."""
    return str(replace(mistake, file=None, line=None))


class InputError(RBDError):
    """Bad input (exit status 2).

    Attributes
    ----------
    mistakes : tuple of Mistake
        All that were found.

    Examples
    --------
    >>> import rbd
    >>> try:
    ...     rbd.loads("{blocks: {pump: {p: 0.9}}, graph: pmup}")
    ... except rbd.InputError as error:
    ...     error.mistakes[0].remedy
    "did you mean 'pump'?"
    """

    def __init__(self, cause: str | Iterable[Mistake], remedy: str = "", line: int | None = None) -> None:
        self.mistakes = (Mistake(cause, remedy, line),) if isinstance(cause, str) else tuple(cause)
        super().__init__(self.mistakes)

    def __str__(self) -> str:
        lines = [str(mistake) for mistake in self.mistakes[:MOST_MISTAKES_SHOWN]]
        if len(self.mistakes) > MOST_MISTAKES_SHOWN:
            lines.append(f"and {len(self.mistakes) - MOST_MISTAKES_SHOWN} more")
        return "\n".join(lines)


class Unanswerable(InputError):
    """The question does not fit the model, whatever its parameters are."""


class LimitError(RBDError):
    """The question lies past a stated limit (exit status 3). The message says what would answer.

    Examples
    --------
    >>> import rbd
    >>> fans = rbd.System(rbd.sharing(1, 2 * rbd.Block("fan", law="weibull", shape=2, scale=100)))
    >>> try:
    ...     fans.mttf()
    ... except rbd.LimitError as error:
    ...     "tolerance" in str(error)
    True
    """


@dataclass(slots=True)
class _Absorbing:
    """A class, as a reader enters one for each item of a file, and a generator takes four times as long."""

    mistakes: Mistakes
    line: int | None
    element: str | None

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, InputError):
            return False
        self.mistakes.absorb(error, self.line, self.element)
        return True


class Mistakes:
    """Collects mistakes, so that all those of one file are told at once.

    >>> mistakes = Mistakes("plant.yaml")
    >>> with mistakes.at(3, "block 'pump'"):
    ...     raise InputError("rate is negative")
    >>> print(mistakes.found[0])
    plant.yaml:3: block 'pump': rate is negative
    """

    def __init__(self, file: str | None = None) -> None:
        self.file = file
        self.found: list[Mistake] = []

    def add(self, cause: str, remedy: str = "", line: int | None = None, element: str | None = None) -> None:
        self.found.append(Mistake(cause, remedy, line, self.file, element))

    def absorb(self, error: InputError, line: int | None = None, element: str | None = None) -> None:
        """Take over an error's mistakes, filling in the file, line and element that they lack."""
        self.found += [
            replace(one, file=one.file or self.file, line=one.line or line, element=one.element or element)
            for one in error.mistakes
        ]

    def at(self, line: int | None = None, element: str | None = None) -> _Absorbing:
        """Absorb an InputError raised inside the ``with`` block, and go on after it."""
        return _Absorbing(self, line, element)

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(sorted(dict.fromkeys(self.found), key=lambda one: (one.file or "", one.line or 0)))


@contextmanager
def placed(file: str | None = None, line: int | None = None, element: str | None = None) -> Iterator[None]:
    """Give an InputError raised inside the ``with`` block the file, line and element that it lacks."""
    mistakes = Mistakes(file)
    with mistakes.at(line, element):
        yield
    mistakes.raise_if_any()


@contextmanager
def under(key: str) -> Iterator[None]:
    """Tell an InputError raised inside the ``with`` block as found under this key."""
    try:
        yield
    except InputError as error:
        raise InputError(one.within(key) for one in error.mistakes) from None
