"""Rewrite a large circuit of gates so that less of it is shared. That makes modules, and smaller decision diagrams.

Niemelä, "On simplification of large fault trees", Reliability Engineering and System Safety 44 (1994).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Sequence
from functools import reduce
from operator import or_

from rbd.model.assembly import PERFECT, Gate, Not
from rbd.structure.circuit import NEVER, Circuit

MOST_ROUNDS = 4


def rewritten(circuit: Circuit, root: int, variables: Container[int]) -> int:
    """A part or a constant that holds just when the root does. Above the variables lie Nots, and Gates of no copies."""
    for _ in range(MOST_ROUNDS):
        before = root
        for rule in (_coalesced, _absorbed, _factored, _coalesced, _bundled):
            if root < 0 or root in variables:
                return root
            root = rule(_Gates(circuit, root, variables))
        if root == before:
            break
    return root


class _Gates:
    """The groups between a root and its variables, each after its items, and those that use each part."""

    def __init__(self, circuit: Circuit, root: int, variables: Container[int]) -> None:
        self.circuit, self.root, self.variables = circuit, root, variables
        inside = ((index, circuit.parts[index]) for index in circuit.below(root, variables) if index not in variables)
        self.groups = {index: part for index, part in inside if isinstance(part, (Gate, Not))}
        self.rule = {index: group.rule for index, group in self.groups.items()}
        self.users: dict[int, list[int]] = defaultdict(list)
        for index, group in self.groups.items():
            for item in group.items:
                self.users[item].append(index)

    def rebuilt(self, change: Callable[[int, list[int]], Sequence[int]]) -> int:
        """The root, once ``change`` has been given each series or parallel group and its renewed items."""
        new: dict[int, int] = {}
        for index, group in self.groups.items():
            items = [new.get(item, item) for item in group.items]
            if self.rule[index] in _OTHER:
                items = list(change(index, items))
            if tuple(items) == group.items:
                continue
            if isinstance(group, Not):
                new[index] = self.circuit.negation(items[0])
            elif self.rule[index] in _OTHER:
                new[index] = self.joined(self.rule[index], items)
            else:
                new[index] = self.circuit.gate(group.need, items)
        return new.get(self.root, self.root)

    def joined(self, rule: str, items: Sequence[int]) -> int:
        return self.circuit.gate(len(items) if rule == "series" else 1, items)

    def opened(self, index: int, rule: str) -> Sequence[int]:
        """The items of a part if it is a group of this rule, and else the part alone."""
        part = self.circuit.parts[index] if index >= 0 and index not in self.variables else None
        return part.items if isinstance(part, Gate) and part.rule == rule else (index,)


_OTHER = {"series": "parallel", "parallel": "series"}


def _coalesced(gates: _Gates) -> int:
    """A group that stands only in one of its own rule is opened there."""

    def change(index: int, items: list[int]) -> list[int]:
        pairs = zip(gates.groups[index].items, items, strict=True)
        rule, users = gates.rule[index], gates.users
        return [one for old, new in pairs for one in (gates.opened(new, rule) if len(users[old]) == 1 else (new,))]

    return gates.rebuilt(change)


def _absorbed(gates: _Gates) -> int:
    """Inside a series group it can be assumed that its other items hold, and inside a parallel one that they fail.

    What is assumed is kept as a set of bits for each group: what all the ways from the root to it agree on.
    """
    negated = {index: group.item for index, group in gates.groups.items() if isinstance(group, Not)}
    literals = [item for item, users in gates.users.items() if len(users) > 1 and item not in negated]
    holds = {item: 1 << 2 * place for place, item in enumerate({*literals, *negated.values()})}
    fails = {item: bit << 1 for item, bit in holds.items()}
    for index, item in negated.items():
        holds[index], fails[index] = fails[item], holds[item]
    assumed = {gates.root: 0}
    for index, group in reversed(gates.groups.items()):
        facts = {"series": holds, "parallel": fails}.get(gates.rule[index], {})
        inside = reduce(or_, (facts.get(item, 0) for item in group.items), assumed[index])
        for item in group.items:
            assumed[item] = assumed.get(item, inside) & inside & ~facts.get(item, 0)

    def change(index: int, items: list[int]) -> list[int]:
        known, pairs = assumed[index], zip(gates.groups[index].items, items, strict=True)
        return [
            PERFECT if holds.get(old, 0) & known else NEVER if fails.get(old, 0) & known else new for old, new in pairs
        ]

    return gates.rebuilt(change)


def _factored(gates: _Gates) -> int:
    """What several items of a group have in common is taken out of them, by the distributive law."""

    def change(index: int, items: list[int]) -> list[int]:
        rule, other = gates.rule[index], _OTHER[gates.rule[index]]
        pairs = zip(gates.groups[index].items, items, strict=True)
        terms = {new: gates.opened(new, other) if len(gates.users[old]) == 1 else (new,) for old, new in pairs}
        while len(terms) > 1:
            [(most, times)] = Counter(one for term in terms.values() for one in term).most_common(1)
            if times < 2:
                break
            sharing = [terms.pop(item) for item in list(terms) if most in terms[item]]
            common = set(sharing[0]).intersection(*sharing[1:])
            rests = [gates.joined(other, [one for one in term if one not in common]) for term in sharing]
            whole = gates.joined(other, [*sorted(common), gates.joined(rule, rests)])
            terms[whole] = gates.opened(whole, other)
        return list(terms)

    return gates.rebuilt(change)


def _bundled(gates: _Gates) -> int:
    """Parts that stand in just the same groups, all of one rule, become one."""
    alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for item, users in gates.users.items():
        if (item in gates.variables or len(users) > 1) and {gates.rule[user] for user in users} in _ONE_RULE:
            alike[(item in gates.variables, *users)].append(item)
    bundle_of = {item: key for key, items in alike.items() if len(items) > 1 for item in items}

    def change(index: int, items: list[int]) -> list[int]:
        bundles: dict[object, list[int]] = defaultdict(list)
        for old, new in zip(gates.groups[index].items, items, strict=True):
            bundles[bundle_of.get(old, old)].append(new)
        if len(bundles) in (1, len(items)):
            return items
        return [gates.joined(gates.rule[index], sorted(bundle)) for bundle in bundles.values()]

    return gates.rebuilt(change)


_ONE_RULE = ({"series"}, {"parallel"})
