"""A study with one thing changed: a block that never fails or has failed, or a hazard that is scaled.

Importance and sensitivity solve these where blocks depend on one another, and so honour whatever ties them together.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

from rbd.expressions import Scope, parse_value
from rbd.laws.factors import FactorsSpec
from rbd.laws.law import LawSpec
from rbd.measures.study import Study
from rbd.model.assembly import Leaf, Unit, units_of
from rbd.model.blocks import read_block
from rbd.model.common_cause import STAND_IN
from rbd.model.meaning import survives_cause
from rbd.model.model import Description, Model

SHARE_OF_THE_WHOLE = 0.25
"""Of the time limit, for the system as it is. Its variants share the rest."""
_ALWAYS, _NEVER, _SOUND = (STAND_IN + name for name in ("always", "never", "sound"))


def for_variants(whole: Study, count: int) -> Study:
    """From the study that had the SHARE_OF_THE_WHOLE, and with the structure that it has solved."""
    return whole.given_time((1 / SHARE_OF_THE_WHOLE - 1) / max(count, 1))


def with_leaf(study: Study, leaf: Leaf, works: bool, copies: int = 1) -> Study:
    """The first of a leaf's ``copies`` has no failures of its own, or is down for good and takes no crew.

    A common cause still strikes a block that works, as it has an importance of its own.
    """
    model = _with_constants(study.model)
    units = [Unit(leaf.name, _ALWAYS if works else _NEVER)]
    if isinstance(leaf, Unit) and leaf.cause is not None and leaf.cause in study.router.modules.striking:
        cause = model.common_causes[leaf.cause]
        if works or cause.by_subsets:  # the events of subsets follow from the number of members
            model = _with_members(model, leaf.cause, (*cause.blocks, _SOUND))
            model = replace(model, blocks={**model.blocks, _SOUND: _scaled_life(model.blocks[leaf.block], 0.0)})
            units = [leaf._replace(block=_SOUND), *([] if works else [Unit(_NEVER, _NEVER)])]
    return replace(study, model=model, expand=study.expand or copies > 1, stand_ins=((leaf.name, tuple(units)),))


def with_cause(study: Study, cause: int, works: bool) -> Study | None:
    """A common cause never strikes, or its members are down for good. None if they are only part of a standby group."""
    if works:
        return replace(study, model=_with_scaled_event(study.model, cause, 0.0))
    struck = [leaf for leaf in study.router.modules.written.leaves if any(u.cause == cause for u in units_of(leaf))]
    if any(survives_cause(leaf, cause) for leaf in struck):
        return None
    stand_ins = tuple((leaf.name, (Unit(leaf.name, _NEVER),)) for leaf in struck)
    return replace(study, model=_with_constants(study.model), stand_ins=stand_ins)


def with_hazards(study: Study, blocks: Collection[str], factor: float) -> Study:
    """The hazards of these blocks are multiplied. That of a common cause moves with the mean of its members."""
    model = study.model
    for index, cause in enumerate(model.common_causes):
        if moved := sum(block in blocks for block in cause.blocks):
            model = _with_scaled_event(model, index, factor ** (moved / len(cause.blocks)))
    scaled = {block: _scaled_life(model.blocks[block], factor) for block in blocks}
    return study.with_model(replace(model, blocks={**model.blocks, **scaled}))


def with_repair_rates(study: Study, blocks: Collection[str], factor: float) -> Study:
    """The rates of these blocks' repairs are multiplied."""
    declared = study.model.blocks
    scaled = {
        name: replace(one, repair=_scaled(one.repair, factor)) for name in blocks if (one := declared[name]).repair
    }
    return study.with_model(replace(study.model, blocks={**declared, **scaled}))


def _with_constants(model: Model) -> Model:
    constants = {name: read_block(name, {"p": p}, Scope()) for name, p in ((_ALWAYS, 1), (_NEVER, 0))}
    return replace(model, blocks={**model.blocks, **constants})


def _with_scaled_event(model: Model, cause: int, factor: float) -> Model:
    """An event follows the first member of its group, so it gets a first member of its own, which stands nowhere."""
    members, name = model.common_causes[cause].blocks, f"{STAND_IN}event {cause}"
    model = replace(model, blocks={**model.blocks, name: _scaled_life(model.blocks[members[0]], factor)})
    return _with_members(model, cause, (name, *members))


def _with_members(model: Model, cause: int, members: tuple[str, ...]) -> Model:
    causes = list(model.common_causes)
    causes[cause] = replace(causes[cause], blocks=members)
    return replace(model, common_causes=tuple(causes))


def _scaled_life(description: Description, factor: float) -> Description:
    assert isinstance(description.life, LawSpec)
    return replace(description, life=_scaled(description.life, factor))


def _scaled(spec: LawSpec, factor: float) -> LawSpec:
    return FactorsSpec(spec, (parse_value(factor, Scope()),))
