"""What an Assembly means: whether it holds in given states of its leaves.

This follows the definitions word for word, with no reduction, so it is what the planner is tested against.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, Self, TypeVar

from rbd.model.assembly import PERFECT, Assembly, Gate, Leaf, Net, Not, Standby, Unit, arcs_of
from rbd.model.descent import Descent, descend


class _Conjoinable(Protocol):
    def __and__(self, other: Self, /) -> Self: ...


Truth = TypeVar("Truth", bound=_Conjoinable)


def holds(assembly: Assembly, works: Callable[[Leaf], int], every: int = 1) -> int:
    """Whether the system works, in many states at once: one for each bit set in ``every``.

    ``works`` is asked once for each leaf, in order. Copies that are still a count all share their state.
    """
    values: list[int] = []

    def passes(part: int) -> int:
        return every if part == PERFECT else values[part]

    def votes(need: int, inputs: list[int]) -> int:
        return _at_least(need, len(inputs), ((value, 1) for value in inputs), every) if need <= len(inputs) else 0

    for part in assembly.parts:
        if isinstance(part, Gate):
            weighted = zip((values[item] for item in part.items), part.counts, strict=True)
            values.append(_at_least(part.need, sum(part.counts), weighted, every))
        elif isinstance(part, Net):
            values.append(signal_at_sink(part, passes, votes))
        elif isinstance(part, Not):
            values.append(every ^ values[part.item])
        else:
            values.append(works(part))
    return values[assembly.root]


def survives(leaf: Leaf, failed: Callable[[Unit], bool]) -> bool:
    """Whether a block or a standby group can work without some blocks. Copies that are a count share their fate."""
    if not isinstance(leaf, Standby):
        return not (isinstance(leaf, Unit) and failed(leaf))
    return descend(_group_survives(leaf, failed))


def survives_cause(leaf: Leaf, cause: int) -> bool:
    """Whether one that is as new can still work after this common cause."""
    return survives(leaf, lambda unit: unit.cause == cause)


def _group_survives(group: Standby, failed: Callable[[Unit], bool]) -> Descent[bool]:
    sound = 0
    for item, count in zip(group.items, group.counts, strict=True):
        works = {}
        for leaf in item.leaves:
            works[leaf] = (yield _group_survives(leaf, failed)) if isinstance(leaf, Standby) else survives(leaf, failed)
        sound += count * holds(item, works.__getitem__)
    return sound >= group.need


def _at_least(need: int, total: int, weighted: Iterable[tuple[int, int]], every: int) -> int:
    if every == 1:
        return int(sum(value * count for value, count in weighted) >= need)
    if need > total - need + 1:  # fewer to count among the failures
        failing = ((every ^ value, count) for value, count in weighted)
        return every ^ _at_least(total - need + 1, total, failing, every)
    reached = [every] + [0] * need
    for value, count in weighted:
        for level in range(need, 0, -1):
            reached[level] |= reached[max(level - count, 0)] & value
    return reached[need]


def signal_at_sink(
    net: Net, passes: Callable[[int], Truth], at_least: Callable[[int, list[Truth]], Truth], order: Sequence[int] = ()
) -> Truth:
    """When a Net holds, in any Boolean algebra. ``passes`` says when a part does, PERFECT included.

    A node carries the signal if it holds and enough of its incoming edges bring it. This is the least fixed point of
    that rule, so a loop cannot feed itself. The earliest node in ``order`` that has news is taken next.
    """
    order = order or range(len(net.nodes))
    place = {node: number for number, node in enumerate(order)}
    incoming: list[list[tuple[int, int]]] = [[] for _ in net.nodes]
    onward: list[set[int]] = [set() for _ in net.nodes]
    for tail, head, part in arcs_of(net.edges):
        incoming[head].append((tail, part))
        onward[tail].add(place[head])
    signal = [at_least(1, [])] * len(net.nodes)
    waiting, queued = [place[net.source]], {place[net.source]}
    while waiting:
        node = order[heapq.heappop(waiting)]
        queued.remove(place[node])
        carried = passes(net.nodes[node])
        if node != net.source:
            carried &= at_least(net.voters.get(node, 1), [signal[tail] & passes(part) for tail, part in incoming[node]])
        if carried != signal[node]:
            signal[node] = carried
            for head in onward[node] - queued:
                heapq.heappush(waiting, head)
            queued |= onward[node]
    return signal[net.sink]
