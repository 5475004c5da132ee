"""The Markov chain of a Plant, straight from the rules in the manual: one chain, nothing lumped, no shared code."""

import itertools
import math
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import expm_multiply

from tests.solvers.markov.plants import Copies

SOUND, WORN, HIDDEN, QUEUED, REPAIR, DEAD, NO_PART = range(7)
BRIDGE_PATHS = ((0, 3), (1, 4), (0, 2, 4), (1, 2, 3))


class State(NamedTuple):
    blocks: tuple
    queue: tuple
    duty: tuple
    """For each standby group, the places of the items on duty."""
    stuck: tuple
    orders: tuple = ()
    """The block's name for each part that is on its way."""
    short: tuple = ()
    """The blocks that wait for a part, in their turn."""


def _with(values, index, value):
    return (*values[:index], value, *values[index + 1 :])


class PlainChain:
    """``generator`` is the full matrix of rates. Without ``repair``, repairs and hidden failures are ignored."""

    def __init__(self, plant, repair=True):
        self.plant, self.names, self.keys, self.groups = plant, [], [], []
        self.root = self._unfolded(plant.graph, {})
        if not repair:
            self.keys = [{key: one[key] for key in one.keys() - {"repair_rate", "hidden"}} for one in self.keys]
        self.beta = {name: cause["beta"] for cause in plant.common_cause for name in cause["blocks"]}
        starts = dict(self._starts())
        states, rates = list(starts), defaultdict(float)
        number = {state: index for index, state in enumerate(states)}
        for state in states:
            for rate, other in self._moves(state):
                if rate and other != state:
                    if number.setdefault(other, len(states)) == len(states):
                        states.append(other)
                    rates[number[state], number[other]] += rate
        self.size = len(states)
        self.start = np.array([starts.get(state, 0.0) for state in states])
        self.up = np.array([self._holds(self.root, state, True) for state in states])
        self.seems = np.array([self._holds(self.root, state, False) for state in states])
        self._states, self._rates = states, rates

    @cached_property
    def generator(self):
        matrix = np.zeros((self.size, self.size))
        for pair, rate in self._rates.items():
            matrix[pair] = rate
        return matrix - np.diag(matrix.sum(axis=1))

    @property
    def flow(self):
        return self.generator[:, ~self.up].sum(axis=1) * self.up

    def limit(self):
        return self.start @ self._at_last

    @cached_property
    def _at_last(self):
        power = np.eye(self.size) + self.generator / 100
        for _ in range(40):
            power = power @ power
            power /= power.sum(axis=1, keepdims=True)
        return power

    def at(self, t):
        """The distribution, and the expected number of failures so far."""
        counting = np.block([[self.generator, self.flow[:, None]], [np.zeros((1, self.size + 1))]])
        *weights, failures = expm_multiply(counting.T * t, np.append(self.start, 0))
        return np.array(weights), failures

    def time_spent(self, t):
        """In each state, up to t."""
        summing = np.block([[self.generator.T, self.start[:, None]], [np.zeros((1, self.size + 1))]])
        return expm_multiply(summing * t, np.eye(self.size + 1)[-1])[:-1]

    def copies_down(self, name, conditions=(HIDDEN, QUEUED, REPAIR, DEAD, NO_PART)):
        down = np.isin([state.blocks for state in self._states], conditions)
        return down @ (np.array(self.names) == name).astype(int)

    def repairs(self, name):
        """The rate at which they end, in each state."""
        return self.copies_down(name, [REPAIR]) * self.plant.blocks[name].get("repair_rate", 0)

    def time_to_rest(self):
        """The mean, from each state, until every block is sound and no part is on its way."""
        busy = np.array([max(state.blocks) > WORN or bool(state.orders) for state in self._states])
        return np.linalg.solve(-self.generator[busy][:, busy], np.ones(busy.sum()))

    def stays_up(self, weights, t):
        return expm_multiply(self.generator[self.up][:, self.up].T * t, weights[self.up]).sum()

    def mean_life(self):
        return self.start[self.up] @ np.linalg.solve(-self.generator[self.up][:, self.up], np.ones(self.up.sum()))

    def _unfolded(self, item, known):
        """A block becomes its number in reading order, and a group a Group with its number if it is standby."""
        if isinstance(item, str):
            if item not in known:
                known[item] = len(self.keys)
                self.names.append(item)
                self.keys.append(self.plant.blocks[item])
            return known[item]
        items = []
        for one in item.items:
            copies = [(one.item, {}) for _ in range(one.count)] if isinstance(one, Copies) else [(one, known)]
            items += [self._unfolded(*copy) for copy in copies]
        node = item._replace(items=tuple(items)), len(self.groups)
        if item.function == "standby":
            self.groups.append(node[0])
        return node

    def _starts(self):
        duty = tuple(frozenset(range(group.need)) for group in self.groups)
        choices = [[(SOUND, one["p"]), (DEAD, 1 - one["p"])] if "p" in one else [(SOUND, 1)] for one in self.keys]
        for taken in itertools.product(*choices):
            blocks, chances = zip(*taken, strict=True)
            yield State(blocks, (), duty, (False,) * len(duty)), math.prod(chances)

    def _holds(self, node, state, really):
        if isinstance(node, int):
            return state.blocks[node] <= (WORN if really else HIDDEN)
        group, number = node
        holding = [self._holds(item, state, really) for item in group.items]
        if group.function == "bridge":
            return any(all(holding[place] for place in path) for path in BRIDGE_PATHS)
        if group.function == "standby":
            return not state.stuck[number] and sum(holding[place] for place in state.duty[number]) == group.need
        return sum(holding) >= group.need

    def _inside(self, node):
        return {node} if isinstance(node, int) else set().union(*map(self._inside, node[0].items))

    def _waiting(self, state):
        return {
            block
            for number, group in enumerate(self.groups)
            for place, item in enumerate(group.items)
            if place not in state.duty[number] or not self._holds(item, state, True)
            for block in self._inside(item)
        }

    def _moves(self, state):
        running = self.plant.repair.get("while_down") != "stopped" or self._holds(self.root, state, True)
        waiting = self._waiting(state)
        for block, (keys, condition) in enumerate(zip(self.keys, state.blocks, strict=True)):
            if condition == REPAIR:
                yield from self._settled(keys["repair_rate"], state, {block: SOUND}, mended=block)
            elif condition == HIDDEN:
                yield from self._settled(1 / keys["detection_time"], state, {block: QUEUED})
            elif condition > WORN or "p" in keys or not running:
                continue
            elif block in waiting:
                yield from self._failing(keys.get("idle_rate", 0), state, [block])
            elif "shape" in keys and condition == SOUND:
                yield from self._settled(keys["rate"], state, {block: WORN})
            else:
                yield from self._failing(keys["rate"] * (1 - self.beta.get(self.names[block], 0)), state, [block])
        for place, name in enumerate(state.orders):
            after = state._replace(orders=state.orders[:place] + state.orders[place + 1 :])
            yield from self._settled(1 / self.plant.blocks[name]["stock"]["lead_time"], after, {})
        for cause in self.plant.common_cause if running else ():
            sound = [i for i, name in enumerate(self.names) if name in cause["blocks"] and state.blocks[i] == SOUND]
            yield from self._failing(cause["beta"] * self.plant.blocks[cause["blocks"][0]]["rate"], state, sound)

    def _failing(self, rate, state, blocks):
        shares = [self.keys[block].get("hidden", 0) for block in blocks]
        for fates in itertools.product((HIDDEN, QUEUED), repeat=len(blocks)):
            chance = math.prod(h if fate == HIDDEN else 1 - h for h, fate in zip(shares, fates, strict=True))
            if chance:
                yield from self._settled(rate * chance, state, dict(zip(blocks, fates, strict=True)))

    def _settled(self, rate, before, changes, mended=None):
        """Parts are handed out, the crews take their turns, and each group, from the innermost, fills its vacancies."""
        blocks, queue, orders, short = map(list, (before.blocks, before.queue, before.orders, before.short))
        for block, condition in changes.items():
            blocks[block] = DEAD if condition == QUEUED and "repair_rate" not in self.keys[block] else condition
            if blocks[block] == QUEUED and "stock" in self.keys[block]:
                blocks[block], orders, short = NO_PART, [*orders, self.names[block]], [*short, block]
            queue += [block] * (blocks[block] == QUEUED)
        for block in list(short):
            name = self.names[block]
            lacking = orders.count(name) - self.keys[block]["stock"]["count"]
            if sum(self.names[other] == name for other in short) > lacking:
                short.remove(block)
                blocks[block], queue = QUEUED, [*queue, block]
        crews = self.plant.repair.get("crews", math.inf)
        queue.sort(key=lambda block: -self.keys[block].get("priority", 0))
        for block in list(queue):
            trade = self.keys[block].get("crew")
            busy = sum(one == REPAIR and keys.get("crew") == trade for one, keys in zip(blocks, self.keys, strict=True))
            if busy < (crews.get(trade, math.inf) if isinstance(crews, dict) else crews):
                queue.remove(block)
                blocks[block] = REPAIR
        ways = [(rate, State(tuple(blocks), tuple(queue), before.duty, before.stuck, (*sorted(orders),), (*short,)))]
        for number in range(len(self.groups)):
            ways = [
                (weight * chance, after)
                for weight, state in ways
                for chance, after in self._changeovers(number, before, state, mended)
            ]
        return ways

    def _changeovers(self, number, before, state, mended):
        group = self.groups[number]
        sound = [place for place, item in enumerate(group.items) if self._holds(item, state, False)]
        duty = state.duty[number].intersection(sound)
        spares = [place for place in sound if place not in duty]
        sure = any(mended in self._inside(item) for item in group.items)
        if sure:
            spares.sort(key=lambda place: self._holds(group.items[place], before, False))

        def outcome(stuck):
            return state._replace(duty=_with(state.duty, number, duty), stuck=_with(state.stuck, number, stuck))

        if state.stuck[number] and not sure:
            yield 1, outcome(True)
            return
        chance = 1
        for place in spares[: group.need - len(duty)]:
            if not sure:
                yield chance * (1 - group.switch), outcome(True)
                chance *= group.switch
            duty |= {place}
        duty = frozenset(sound[: group.need]) if group.failback else duty
        yield chance, outcome(False)
