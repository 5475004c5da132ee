"""Builds nested dicts and lists from a stream of openings, values and closings, as YAML and JSON give them."""

from __future__ import annotations

from typing import Any

from rbd.errors import InputError, LimitError, Mistake, Mistakes, line_of, located

DEEPEST_NESTING = 100


class Nesting:
    """A stack of open dicts and lists. A repeated key is a mistake, and its first value stands."""

    def __init__(self, mistakes: Mistakes) -> None:
        self.mistakes = mistakes
        self.roots: list[Any] = []
        self.top: Any = self.roots
        self.key: str | None = None
        """The key that waits for its value."""
        self.outer: list[tuple[Any, str | None]] = []

    @property
    def wants_key(self) -> bool:
        return self.key is None and type(self.top) is dict

    def path(self) -> list[str | None]:
        """The keys that lead from the root to the open dict or list; None stands for a place in a list."""
        return [key for _, key in self.outer[1:]]

    def open(self, container: dict[str, Any] | list[Any], line: int | None) -> None:
        if self.wants_key:
            raise InputError("a key must be a name, not a list or a mapping", "put it in quotes", line)
        self.check_depth(1, line)
        self.outer.append((self.top, self.key))
        self.top, self.key = container, None

    def close(self) -> Any:
        finished = self.top
        self.top, self.key = self.outer.pop()
        self.add(finished)
        return finished

    def add(self, value: Any) -> None:
        """Take the next item of a list, or the next key or value of a dict."""
        top, key = self.top, self.key
        if type(top) is list:
            top.append(value)
        elif key is None:
            self.key = value
        else:
            if key in top:
                report_repeated(key, self.mistakes)
            else:
                top[key] = value
            self.key = None

    def check_depth(self, more: int, line: int | None) -> None:
        if len(self.outer) + more > DEEPEST_NESTING:
            cause = f"lists and mappings nest deeper than the limit of {DEEPEST_NESTING}"
            raise LimitError(Mistake(cause, "write nested structure with subsystems", line, self.mistakes.file))


def report_repeated(key: str, mistakes: Mistakes) -> None:
    mistakes.add(f"'{key}' is given twice", "keep one of the two, or rename it", line_of(key))


def split_names(section: dict[str, Any], mistakes: Mistakes) -> dict[str, Any]:
    """Give each name of a key such as ``A, B`` an entry of its own, all with the same value object."""
    if not any("," in key for key in section):
        return section
    single: dict[str, Any] = {}
    for key, value in section.items():
        line = line_of(key)
        for name in [located(part.strip(), line) for part in key.split(",")] if "," in key else [key]:
            if not name:
                mistakes.add(f"a name is missing beside a comma in '{key[:80]}'", "remove the comma", line)
            elif name in single:
                report_repeated(name, mistakes)
            else:
                single[name] = value
    return single
