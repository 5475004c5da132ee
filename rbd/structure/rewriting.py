"""Rewrite a large circuit of gates so that less of it is shared. That makes modules, and smaller decision diagrams.

Niemelä, "On simplification of large fault trees", Reliability Engineering and System Safety 44 (1994).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Sequence
from itertools import chain

from rbd.model.assembly import PERFECT, Gate, Not
from rbd.structure.circuit import NEVER, Circuit

MOST_ROUNDS = 4


def rewritten(circuit: Circuit, root: int, variables: Container[int]) -> int:
    """A part or a constant that holds just when the root does. Above the variables lie Nots, and Gates of no copies."""
    gates, tried = None, set[object]()
    for rule in (_coalesced, _absorbed, _factored, _coalesced, _bundled) * MOST_ROUNDS:
        if root < 0 or root in variables:
            break
        if gates is None or gates.root != root:
            gates, tried = _Gates(circuit, root, variables), set()
        if rule not in tried:
            root = rule(gates)
            tried.add(rule)
    return root


class _Gates:
    """The groups between a root and its variables, each after its items, and those that use each part."""

    def __init__(self, circuit: Circuit, root: int, variables: Container[int]) -> None:
        self.circuit, self.root, self.variables = circuit, root, variables
        groups: dict[int, Gate | Not] = {}
        self.users: dict[int, list[int]] = {}
        waiting = [root]
        for index in waiting:
            if isinstance(group := circuit.parts[index], (Gate, Not)):
                groups[index] = group
                for item in group.items:
                    if item in self.users:
                        self.users[item].append(index)
                    else:
                        self.users[item] = [index]
                        if item not in variables:
                            waiting.append(item)
        self.groups = {index: groups[index] for index in sorted(groups)}
        self.rule = {index: group.rule for index, group in self.groups.items()}

    def rebuilt(self, change: Callable[[int, list[int]], Sequence[int]], where: Container[int]) -> int:
        """The root, once ``change`` has had the renewed items of each series or parallel group that it may alter."""
        new: dict[int, int] = {}
        renewed = new.keys()
        for index, group in self.groups.items():
            if index not in where and renewed.isdisjoint(group.items):
                continue
            items = list(map(new.get, group.items, group.items))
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
        return items[0] if len(items) == 1 else self.circuit.gate(len(items) if rule == "series" else 1, items)

    def opened(self, index: int, rule: str) -> Sequence[int]:
        """The items of a part if it is a group of this rule, and else the part alone."""
        part = self.circuit.parts[index] if index >= 0 and index not in self.variables else None
        return part.items if isinstance(part, Gate) and part.rule == rule else (index,)


_OTHER = {"series": "parallel", "parallel": "series"}


def _coalesced(gates: _Gates) -> int:
    """A group that stands only in one of its own rule is opened there."""

    def change(index: int, items: list[int]) -> list[int]:
        pairs = zip(gates.groups[index].items, items, strict=True)
        rule = rules[index]
        return [one for old, new in pairs for one in (gates.opened(new, rule) if len(users[old]) == 1 else (new,))]

    users, rules = gates.users, gates.rule
    lone = ((users[index][0], rule) for index, rule in rules.items() if len(users.get(index, ())) == 1)
    return gates.rebuilt(change, {user for user, rule in lone if rules[user] == rule})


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
    assumed, decided, by_rule = {gates.root: 0}, set(), {"series": holds, "parallel": fails}
    for index, group in reversed(gates.groups.items()):
        facts = by_rule.get(gates.rule[index], {})
        inside = known = assumed[index]
        for item in group.items:
            if item in holds:
                inside |= facts.get(item, 0)
                if known & (holds[item] | fails[item]):
                    decided.add(index)
        for item in group.items:
            if item in gates.groups:
                assumed[item] = assumed.get(item, inside) & inside & ~facts.get(item, 0)

    def change(index: int, items: list[int]) -> list[int]:
        known, pairs = assumed[index], zip(gates.groups[index].items, items, strict=True)
        return [
            PERFECT if holds.get(old, 0) & known else NEVER if fails.get(old, 0) & known else new for old, new in pairs
        ]

    return gates.rebuilt(change, decided)


def _factored(gates: _Gates) -> int:
    """What several items of a group have in common is taken out of them, by the distributive law."""

    def change(index: int, items: list[int]) -> list[int]:
        rule, other = gates.rule[index], _OTHER[gates.rule[index]]
        pairs = zip(gates.groups[index].items, items, strict=True)
        terms = {new: gates.opened(new, other) if len(gates.users[old]) == 1 else (new,) for old, new in pairs}
        while len(terms) > 1:
            if len(set(members := list(chain.from_iterable(terms.values())))) == len(members):
                break
            [(most, _)] = Counter(members).most_common(1)
            sharing = [terms.pop(item) for item in list(terms) if most in terms[item]]
            common = set(sharing[0]).intersection(*sharing[1:])
            rests = [gates.joined(other, [one for one in term if one not in common]) for term in sharing]
            whole = gates.joined(other, [*sorted(common), gates.joined(rule, rests)])
            terms[whole] = gates.opened(whole, other)
        return list(terms)

    holders = {user for users in gates.users.values() if len(users) > 1 for user in users}
    return gates.rebuilt(change, {gates.users[one][0] for one in holders if len(gates.users.get(one, ())) == 1})


def _bundled(gates: _Gates) -> int:
    """Parts that stand in just the same groups, all of one rule, become one."""
    alike: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for item, users in gates.users.items():
        if item in gates.variables or len(users) > 1:
            alike[(item in gates.variables, *users)].append(item)
    keys = [key for key, items in alike.items() if items[1:] and {gates.rule[user] for user in key[1:]} in _ONE_RULE]
    bundle_of = {item: key for key in keys for item in alike[key]}

    def change(index: int, items: list[int]) -> list[int]:
        bundles: dict[object, list[int]] = defaultdict(list)
        for old, new in zip(gates.groups[index].items, items, strict=True):
            bundles[bundle_of.get(old, old)].append(new)
        if len(bundles) in (1, len(items)):
            return items
        return [gates.joined(gates.rule[index], sorted(bundle)) for bundle in bundles.values()]

    return gates.rebuilt(change, {user for key in keys for user in key[1:]})


_ONE_RULE = ({"series"}, {"parallel"})
