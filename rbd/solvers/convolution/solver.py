"""Which standby groups have a life that sums of lifetimes give."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from rbd.laws.law import LawSpec
from rbd.model.assembly import Assembly, Leaf, Standby, units_in
from rbd.solvers.contract import Answer, Budget, Kind, Module, Offer, Question, Refusal, Solver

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

    def estimate(self, module: Module, question: Question, budget: Budget) -> Offer | Refusal:
        group = module.leaf
        if not isinstance(group, Standby) or (question.repair and "states" in module.features):
            return Refusal("")
        if isinstance(spec := self.life(module), Refusal):
            return spec
        from rbd.laws.succession import MOST_CONVOLUTIONS
        from rbd.solvers.convolution.groups import StandbySpec

        count = spec.convolutions(module.values) if isinstance(spec, StandbySpec) else 0
        if count > MOST_CONVOLUTIONS:
            return Refusal(f"it needs {count:,} convolutions, and the limit is {MOST_CONVOLUTIONS}")
        return Offer("exact", SECONDS_A_CONVOLUTION * max(count, 1))

    def solve(self, module: Module, question: Question, budget: Budget) -> Answer:
        spec = self.life(module)
        assert isinstance(spec, LawSpec)
        return Answer(law=spec.bind(module.values))

    def life(self, module: Module) -> LawSpec | Refusal:
        """The law of a standby group, with its parameters still free."""
        from rbd.solvers.convolution.groups import StandbySpec
        from rbd.solvers.convolution.items import ItemSpec

        group = module.leaf
        assert isinstance(group, Standby)
        if module.striking:
            return Refusal("a common cause strikes its items")
        if 1 < group.need < sum(group.counts):
            return Refusal(f"{group.need:,} of its items work at once and age")
        waiting = group.items[group.counts[0] == 1 :] if group.need < sum(group.counts) else ()
        if any(_is_warm(module, leaf) for item in waiting for leaf in item.leaves if isinstance(leaf, Standby)):
            return Refusal("a warm standby group waits inside it")
        specs: dict[Leaf, LawSpec] = {}
        for leaf in (leaf for item in group.items for leaf in item.leaves):
            if isinstance(spec := self._inner(replace(module, assembly=Assembly([leaf], 0))), Refusal):
                return spec
            specs[leaf] = spec
        items = tuple(ItemSpec.of(module.model, item, specs) for item in group.items)
        return StandbySpec(items, group.counts, group.switch) if waiting else ItemSpec.in_series(items, group)


def _is_warm(module: Module, group: Standby) -> bool:
    rates = (rate for unit in units_in(group) if (rate := module.model.blocks[unit.block].idle_rate))
    return any(not rate.parameters <= module.values.keys() or rate.evaluate(module.values) for rate in rates)
