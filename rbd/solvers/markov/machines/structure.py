"""Parts that work side by side, and hold together by a rule: k of n, or any diagram."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

from rbd.model.assembly import Assembly, Gate, Net
from rbd.model.meaning import holds
from rbd.solvers.markov.machines.copies import Copies
from rbd.solvers.markov.machines.machine import MOST_STATES, Event, Machine, Mode, Move, together

State = tuple[int, ...]


class Structure(Machine):
    """``rule`` is the number of copies that must work, or an Assembly with one leaf for each part, in order."""

    fails_whole = True

    def __init__(self, name: str, parts: Sequence[Machine], rule: int | Assembly) -> None:
        super().__init__(name, (_shape(rule), *(part.key for part in parts)), parts)
        self._rule = rule
        self._ups, self._seems = [part.up for part in parts], [part.seems for part in parts]
        self._known: dict[State, int] = {}
        in_series = rule == sum(map(_copies, parts))
        self.spare_is_new = in_series and all(part.spare_is_new for part in parts)

    def starts(self) -> list[Move]:
        return self._numbered([part.starts() for part in self.parts])

    def judge(self, state: State) -> tuple[int, int]:
        up = self._holds(tuple(map(list.__getitem__, self._ups, state)))
        return up, up or self._holds(tuple(map(list.__getitem__, self._seems, state)))

    def leave(self, state: State, mode: Mode) -> list[Move]:
        moves, changed, number = [], list(state), self.number
        for place, part in enumerate(self.parts):
            for rate, other, news in part.moves(state[place], mode):
                changed[place] = other
                moves.append((rate, number(tuple(changed)), news))
            changed[place] = state[place]
        return moves

    def react(self, state: State, event: Event) -> list[Move]:
        outcomes = [part.undergo(one, event) for part, one in zip(self.parts, state, strict=True)]
        if not any(outcomes):
            return []
        return self._numbered([some or [(1, one, ())] for some, one in zip(outcomes, state, strict=True)])

    def describe(self, state: State) -> list[str]:
        return [words for part, one in zip(self.parts, state, strict=True) for words in part.words(one)]

    def fewest_states(self) -> int:
        return 1 if self.mortal else math.prod(part.fewest_states() for part in self.parts)

    def fewest_states_up(self) -> int:
        """Parts that may all fail without bringing it down can be in any of their states."""
        working, fewest = [_copies(part) for part in self.parts], 1
        for place, part in enumerate(self.parts):
            working[place] = 0
            spare = self._holds(tuple(working))
            working[place] = 0 if spare else _copies(part)
            fewest *= part.fewest_states() if spare else part.fewest_states_up()
            if fewest > MOST_STATES:
                break
        return fewest

    def _numbered(self, choices: Sequence[Sequence[Move]]) -> list[Move]:
        return [(chance, self.number(state), news) for chance, state, news in together(choices)]

    def _holds(self, working: State) -> int:
        if isinstance(self._rule, int):
            return int(sum(working) >= self._rule)
        if working not in self._known:
            values = iter(working)
            self._known[working] = holds(self._rule, lambda leaf: next(values))
        return self._known[working]


def _copies(part: Machine) -> int:
    return part.count if isinstance(part, Copies) else 1


def _shape(rule: int | Assembly) -> Hashable:
    """The rule without its names."""
    if isinstance(rule, int):
        return rule
    return tuple(
        (part.nodes, part.edges, part.source, part.sink, *part.voters.items()) if isinstance(part, Net) else part[:3]
        for part in rule.parts
        if isinstance(part, Gate | Net)
    )
