"""Which leaves of an Assembly depend on one another: those whose components share a variable."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from rbd.behaviour.arithmetic import Placeholders
from rbd.behaviour.compiler import Compiler
from rbd.behaviour.draft import Context
from rbd.behaviour.roles import RUNNING
from rbd.behaviour.stops import outermost_site
from rbd.laws.reading import LAW_KEYS
from rbd.model.assembly import GROUPS, Assembly, Leaf, Unit, below
from rbd.model.model import Model

_OWN_AFFAIRS = LAW_KEYS | {"mttr", "repair_rate", "repair", "hidden", "detection_time", "detection", "label", "cost"}
_OWN_AFFAIRS |= {"test", "lambda_du", "lambda_dd", "lambda_s", "replace", "repair_cost", "restoration", "capacity"}
"""Keys whose values cannot change what a block shares, so that 100,000 blocks are compiled as a few."""


def ties(
    model: Model,
    values: Mapping[str, float],
    assembly: Assembly,
    repair: bool = True,
    striking: frozenset[int] | None = None,
) -> dict[str, set[int]]:
    """For each shared name, the leaves that read or write it. Only counts need to have values.

    Those that read ``roles.RUNNING`` depend on the whole system, since it says whether that is up.
    """
    context = Context(model, values, Placeholders(), assembly, repair, striking)
    compiler, site = Compiler(context), outermost_site(context)
    shared: dict[Hashable, frozenset[str]] = {}
    tied: dict[str, set[int]] = {}
    for index in below(assembly.parts, assembly.root):
        if not isinstance(leaf := assembly.parts[index], GROUPS):
            kind = _kind(leaf, context)
            if kind not in shared:
                names = compiler.leaf(leaf, site).copies.component.shared
                further = (context.resources[name].shared for name in names - {RUNNING} if name in context.resources)
                shared[kind] = names.union(*further)
            for name in shared[kind]:
                tied.setdefault(name, set()).add(index)
    return tied


def _kind(leaf: Leaf, context: Context) -> Hashable:
    if isinstance(leaf, Unit) and not leaf.shared and leaf.block not in context.cause_of:
        description = context.model.blocks[leaf.block]
        if description.keys.keys() <= _OWN_AFFAIRS:
            return frozenset(description.keys), getattr(description.life, "timed", None)
    return leaf
