"""What an Assembly means: whether it holds in given states of its leaves.

This follows the definitions word for word and shares nothing with the solvers, so it is what they are tested against.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence

from rbd.model.assembly import PERFECT, Assembly, Gate, Leaf, Net


def holds(assembly: Assembly, works: Callable[[Leaf], int], every: int = 1) -> int:
    """Whether the system works, in many states at once: one for each bit set in ``every``.

    ``works`` is asked once for each leaf, in order. Copies that are still a count all share their state.
    """
    values: list[int] = []
    for part in assembly.parts:
        if isinstance(part, Gate):
            weighted = zip((values[item] for item in part.items), part.counts, strict=True)
            values.append(_at_least(part.need, sum(part.counts), weighted, every))
        elif isinstance(part, Net):
            values.append(_signal_at_sink(part, values, every))
        else:
            values.append(works(part))
    return values[assembly.root]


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


def _signal_at_sink(net: Net, values: Sequence[int], every: int) -> int:
    """Signals spread from the source until nothing changes, so a loop cannot feed itself."""

    def passes(part: int) -> int:
        return every if part == PERFECT else values[part]

    inputs: list[list[tuple[int, int]]] = [[] for _ in net.nodes]
    outputs: list[list[int]] = [[] for _ in net.nodes]
    for tail, head, part, two_way in net.edges:
        for start, end in ((tail, head), (head, tail)) if two_way else ((tail, head),):
            inputs[end].append((start, part))
            outputs[start].append(end)
    signal = [0] * len(net.nodes)
    waiting, queued = deque([net.source]), {net.source}
    while waiting:
        node = waiting.popleft()
        queued.remove(node)
        arriving = ((signal[start] & passes(part), 1) for start, part in inputs[node])
        need, total = net.voters.get(node, 1), len(inputs[node])
        fed = every if node == net.source else _at_least(need, total, arriving, every) if need <= total else 0
        if (now := fed & passes(net.nodes[node])) != signal[node]:
            signal[node] = now
            waiting.extend(fresh := [end for end in dict.fromkeys(outputs[node]) if end not in queued])
            queued.update(fresh)
    return signal[net.sink]
