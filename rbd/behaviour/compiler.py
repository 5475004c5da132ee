"""From an Assembly and its model's keys to a Behaviour."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any

from rbd.behaviour import (
    common_cause,
    crews,
    failback,
    hand_written,
    hidden_failures,
    imperfect_repair,
    life,
    load_sharing,
    proof_tests,
    repair,
    replacement,
    shared_blocks,
    standby,
    stocks,
    stops,
    structure,
)
from rbd.behaviour.arithmetic import Arithmetic, Floats
from rbd.behaviour.draft import Context, Draft, Site
from rbd.behaviour.form import Behaviour, Component, Copies
from rbd.behaviour.lumping import is_new_as_spare
from rbd.behaviour.structure import Compiled, Structure
from rbd.errors import LimitError
from rbd.model.assembly import Assembly, CommonCauseEvent, Leaf, Standby, Unit
from rbd.model.collector import collector_paused
from rbd.model.lives import blaming, block_of
from rbd.model.model import Model

RULES: tuple[Callable[[Draft], None], ...] = (
    repair.repair,
    crews.wait_for_crew,
    stocks.wait_for_part,
    hidden_failures.hidden_failures,
    life.own_failures,
    proof_tests.proof_tests,
    replacement.replacement,
    common_cause.common_cause,
    hand_written.hand_written,
)
"""Each writes one behaviour into a block. They go from the end of a repair back to the failure."""

FEATURES = frozenset({"cost"}).union(
    *(file.FEATURES for file in (common_cause, crews, hand_written, hidden_failures, life, repair, standby, stops)),
    *(file.FEATURES for file in (failback, imperfect_repair, load_sharing, replacement, shared_blocks, stocks)),
    proof_tests.FEATURES,
    structure.FEATURES,
)
"""All of ``model/features.py`` that a Behaviour carries."""

MOST_LEVELS = 30


@collector_paused()
def compile_behaviour(
    model: Model,
    values: Mapping[str, float],
    assembly: Assembly,
    *,
    arithmetic: Arithmetic | None = None,
    repair: bool = True,
    striking: frozenset[int] | None = None,
    lump: bool = True,
) -> Behaviour:
    """What an Assembly does, in floats unless another arithmetic is given. See ``Context`` for the options.

    A common cause that strikes in time must be no part of the Assembly. What is not under its root is left out.
    """
    context = Context(model, values, arithmetic or Floats(values), assembly, repair, striking, lump)
    system = Compiler(context).assembly(assembly, stops.outermost_site(context)).copies
    return Behaviour(replace(system, component=_joined(system.component, context.resources)), context.arithmetic)


def _joined(system: Component, resources: Mapping[str, Component]) -> Component:
    """A resource's terms have no Total, so its children may come after the system's own."""
    parts = [system, *(resources[name] for name in sorted(resources))]
    names = ("variables", "definitions", "transitions", "children", "phrases")
    joined: dict[str, Any] = {name: tuple(one for part in parts for one in getattr(part, name)) for name in names}
    return replace(system, **joined)


class Compiler:
    """Compiles each of the model's blocks once for each kind of site."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._blocks: dict[Hashable, tuple[Component, bool]] = {}

    def assembly(self, assembly: Assembly, site: Site) -> Compiled:
        if site.level > MOST_LEVELS:
            raise LimitError(f"standby groups are nested over {MOST_LEVELS} deep")
        return Structure(assembly, site, lambda leaf: self.leaf(leaf, site), self._context.lump).compiled(assembly.root)

    def leaf(self, leaf: Leaf, site: Site) -> Compiled:
        if isinstance(leaf, Standby):
            group = load_sharing.load_sharing if leaf.exponent else standby.standby
            return group(leaf, self._context, site, self.assembly)
        if isinstance(leaf, Unit) and leaf.shared:
            return shared_blocks.place_of(leaf, self._context, site, self.leaf)
        model = self._context.model
        block = block_of(model, leaf)
        cause = self._context.cause_of.get(block)
        named = cause is not None and model.common_causes[cause].by_subsets
        key = leaf if named else leaf._replace(name=""), site
        if key not in self._blocks:
            self._blocks[key] = self._block(leaf, site)
        component, new_as_spare = self._blocks[key]
        return Compiled(Copies(component, names=(leaf.name,), block=block), new_as_spare)

    def _block(self, leaf: Unit | CommonCauseEvent, site: Site) -> tuple[Component, bool]:
        draft = Draft(self._context, site, leaf)
        with blaming(self._context.model, draft.block):
            for rule in RULES:
                rule(draft)
        component = draft.finished()
        return component, site.level > 0 and is_new_as_spare(component, site)
