"""Which standby groups have a life that sums of lifetimes give."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from rbd.errors import LimitError
from rbd.laws.law import Law, LawSpec
from rbd.laws.stages import StagesSpec
from rbd.model.assembly import Assembly, Gate, Leaf, Part, Standby, Unit, units_of
from rbd.solvers.contract import UNASKED_TOLERANCE, Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver

SECONDS_A_CONVOLUTION = 0.1


class Convolution(Solver):
    """``inner`` gives the law of a block or a group inside an item, or the reason why it has no exact one."""

    name = "convolution"
    title = "convolution"
    questions = frozenset({Kind.LIFETIME, Kind.FIRST_FAILURE})
    features = frozenset(
        {"standby", "standby.switch", "idle_rate", "states", "common_cause"}
        | {"common_cause.beta_detected", "common_cause.mgl", "common_cause.alpha", "common_cause.phi"}
    )

    def __init__(self, inner: Callable[[Module], LawSpec | Refusal]) -> None:
        self._inner = inner
        self._laws = WeakKeyDictionary[Module, Law]()

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        leaf = module.leaf
        summed = isinstance(leaf, Unit) and isinstance(module.model.blocks[leaf.block].life, StagesSpec)
        if not (isinstance(leaf, Standby) or summed) or (question.repair and "states" in module.features):
            return Refusal("")
        if isinstance(spec := self._spec(module), Refusal):
            return spec
        from rbd.laws.sums import MOST_CONVOLUTIONS
        from rbd.solvers.convolution.groups import StandbySpec
        from rbd.solvers.convolution.positions import PositionsSpec

        count = spec.convolutions(module.values) if isinstance(spec, StandbySpec | PositionsSpec) else 0
        if count > MOST_CONVOLUTIONS:
            return Refusal(f"it needs {count:,} convolutions, and the limit is {MOST_CONVOLUTIONS}")
        if budget.tolerance > UNASKED_TOLERANCE:  # only the work itself shows whether the laws are too sharp for it
            try:
                self._laws[module] = law = spec.bind(module.values)
                law.curves(np.ones(1))
            except LimitError as error:
                return Refusal(str(error).partition(";")[0])
            return Offer("exact")
        return Offer("exact", SECONDS_A_CONVOLUTION * max(count, 1))

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        spec = self._spec(module)
        assert isinstance(spec, LawSpec)
        return Answer(law=self._laws.get(module) or spec.bind(module.values))

    def _spec(self, module: Module) -> LawSpec | Refusal:
        return self.life(module) if isinstance(module.leaf, Standby) else self._inner(module)

    def life(self, module: Module) -> LawSpec | Refusal:
        """The law of a standby group, with its parameters still free."""
        from rbd.solvers.convolution.groups import StandbySpec
        from rbd.solvers.convolution.items import ItemSpec

        group = module.leaf
        assert isinstance(group, Standby)
        if module.striking:
            return Refusal("a common cause strikes its items")
        working, waiting = _at_the_start(group)
        if group.need > 1 and (reason := _order_matters(module, waiting)):
            return Refusal(f"{group.need:,} of its items work at once and age, and {reason}")
        if any(_is_warm(module, leaf) for item in waiting for leaf in item.leaves if isinstance(leaf, Standby)):
            return Refusal("a warm standby group waits inside it")
        specs: dict[Leaf, LawSpec] = {}
        for leaf in (leaf for item in group.items for leaf in item.leaves):
            if isinstance(spec := self._inner(replace(module, assembly=Assembly([leaf], 0))), Refusal):
                return spec
            specs[leaf] = spec
        items = {item: ItemSpec.of(module.model, item, specs) for item in group.items}
        if not waiting:
            return ItemSpec.in_series([items[item] for item in group.items], group)
        if group.need == 1:
            return StandbySpec(tuple(items[item] for item in group.items), group.counts, group.switch)
        from rbd.solvers.convolution.positions import PositionsSpec

        kinds: dict[Hashable, Assembly] = {}
        counts = Counter[Assembly]()
        for item, count in working.items():
            counts[kinds.setdefault(_kind(module, item), item)] += count
        spare = items[next(iter(waiting))]
        return PositionsSpec(
            tuple(map(items.__getitem__, counts)), (*counts.values(),), spare, waiting.total(), group.switch
        )


def _at_the_start(group: Standby) -> tuple[Counter[Assembly], Counter[Assembly]]:
    """The items that work, and those that wait."""
    working, waiting = Counter[Assembly](), Counter[Assembly]()
    for item, count in zip(group.items, group.counts, strict=True):
        needed = min(count, group.need - working.total())
        working[item] += needed
        waiting[item] += count - needed
    return +working, +waiting


def _order_matters(module: Module, spares: Counter[Assembly]) -> str:
    """Why it makes a difference which working item fails first; empty if it makes none."""
    if spares.total() < 2:
        return ""
    if len({_kind(module, item) for item in spares}) > 1:
        return "its spares differ"
    return "its spares are warm" * any(_is_warm(module, leaf) for item in spares for leaf in item.leaves)


def _kind(module: Module, item: Assembly) -> Hashable:
    """Equal for items that differ in their names alone."""

    def of(part: Part) -> Hashable:
        if isinstance(part, Unit):
            block = module.model.blocks[part.block]
            return block.life, block.idle_rate, part.cause
        return part._replace(name=None) if isinstance(part, Gate) else part

    return item.root, *map(of, item.parts)


def _is_warm(module: Module, leaf: Leaf) -> bool:
    rates = (rate for unit in units_of(leaf) if (rate := module.model.blocks[unit.block].idle_rate))
    return any(not rate.parameters <= module.values.keys() or rate.evaluate(module.values) for rate in rates)
