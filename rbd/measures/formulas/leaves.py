"""What stands for each leaf of the Plan in a formula: its law, or its block's symbol."""

from __future__ import annotations

import itertools
from collections.abc import Hashable, Iterator

import sympy
from sympy import Expr

from rbd.laws.law import LawSpec
from rbd.model.assembly import CommonCauseEvent, Leaf, Standby, Unit
from rbd.model.blocks import block_symbol
from rbd.model.counts import structure_parameters
from rbd.model.lives import law_key
from rbd.model.model import Model
from rbd.model.naming import original
from rbd.routing.leaves import leaf_laws, leaf_spec
from rbd.routing.problem import Problem
from rbd.structure.symbolic.sheet import too_long

MOST_DIFFERENT_LEAVES = 10_000


def leaf_specs(study: Problem) -> dict[int, LawSpec]:
    """The law of each leaf that matters; one object for one description. Values that are known are checked."""
    model, plan = study.model, study.plan
    kinds: dict[Hashable, int] = {}
    firsts = {}
    for index in plan.used_leaves:
        leaf = plan.leaves[index]
        kind = law_key(model, leaf)
        firsts[index] = kinds.setdefault(kind, index)
    _check_count(len(kinds))
    specs = {index: leaf_spec(model, study.values, plan.leaves[index], study.mode) for index in kinds.values()}
    valued = [plan.leaves[index] for index, spec in specs.items() if spec.parameters <= study.values.keys()]
    leaf_laws(model, study.values, [leaf for leaf in valued if not isinstance(leaf, Standby)], study.mode)
    return {index: specs[first] for index, first in firsts.items()}


def block_symbols(study: Problem) -> dict[int, Expr]:
    """``p_NAME`` for each leaf that matters. Copies share the symbol of their block."""
    model, leaves = study.model, study.plan.leaves
    free: dict[type, Iterator[str]] = {
        kind: _free_names(model, stem) for kind, stem in ((Standby, "standby"), (CommonCauseEvent, "shock"))
    }
    names = {at: kind_name(model, leaves[at]) or next(free[type(leaves[at])]) for at in study.plan.used_leaves}
    _check_count(len(set(names.values())))
    return {index: sympy.Symbol(block_symbol(name)) for index, name in names.items()}


def kind_name(model: Model, leaf: Leaf) -> str | None:
    """The name that a leaf shares with its copies; None for a standby group or event that the user has not named."""
    if isinstance(leaf, Standby):
        return subsystem_of(model, leaf.name)
    return leaf.block if isinstance(leaf, Unit) else None if leaf.name.startswith("common_cause(") else leaf.name


def subsystem_of(model: Model, name: str | None) -> str | None:
    """The subsystem of which ``name`` is a copy: ``train`` for ``hall[1].train[2]``."""
    if name is None or name in model.subsystems:
        return name
    own = original(name)
    return own if own in model.subsystems else None


def notes_on_blocks(study: Problem) -> tuple[str, ...]:
    """What the symbols mean where they are not simply the reliability of a block."""
    notes = ["each p is the chance that its block is not shorted"] if study.mode == "short" else []
    for index, symbol in block_symbols(study).items():
        if isinstance(leaf := study.plan.leaves[index], Standby):
            group = kind_name(study.model, leaf) or leaf.name
            notes.append(f"{symbol} is the reliability of the whole standby group {group}, whose items are dependent")
        elif isinstance(leaf, CommonCauseEvent):
            notes.append(f"{symbol} is the chance that {leaf.name} does not strike; its members' symbols omit that")
    return tuple(dict.fromkeys(notes))


def notes_on_counts(study: Problem) -> tuple[str, ...]:
    """Parameters that count copies or votes shape the formula, so they cannot stay symbols."""
    names = sorted(structure_parameters(study.model) & study.values.keys())
    return (f"the formula is for {', '.join(f'{name} = {study.values[name]:g}' for name in names)}",) if names else ()


def _free_names(model: Model, stem: str) -> Iterator[str]:
    names = (f"{stem}{number}" for number in itertools.count(1))
    return (name for name in names if name not in model.blocks and name not in model.subsystems)


def _check_count(different: int) -> None:
    if different > MOST_DIFFERENT_LEAVES:
        raise too_long(f"it has {different:,} different blocks, and the limit is {MOST_DIFFERENT_LEAVES:,}")
