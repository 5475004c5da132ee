"""Names for what a file leaves unnamed, or names twice."""

from __future__ import annotations


class Names:
    """Hands out names that differ from each other and from those taken before, each in constant time."""

    def __init__(self, taken: set[str]) -> None:
        self.taken = taken
        self._last: dict[str, int] = {}

    def fresh(self, wanted: str, joint: str = ".") -> str:
        """``wanted`` if it is free, else ``wanted.2``, ``wanted.3`` and so on."""
        name = wanted
        while name in self.taken:
            self._last[wanted] = number = self._last.get(wanted, 1) + 1
            name = f"{wanted}{joint}{number}"
        self.taken.add(name)
        return name
