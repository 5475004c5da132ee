"""Which law a leaf of the Assembly follows, given its common cause and the failure mode."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from contextlib import AbstractContextManager

from rbd.errors import InputError, Mistake, placed
from rbd.expressions import Scope, parse_value
from rbd.laws.constant import Constant
from rbd.laws.factors import ShareSpec
from rbd.laws.family import NamedSpec
from rbd.laws.law import LawSpec
from rbd.model.assembly import CommonCauseEvent, Leaf, Unit
from rbd.model.block_table import is_tabled
from rbd.model.common_cause import share_of
from rbd.model.model import Description, Model, StateGraph

NEVER_SHORTS = NamedSpec(Constant, (("p", parse_value(1, Scope())),))


def law_key(model: Model, leaf: Leaf) -> Hashable:
    """Leaves with equal keys have one law."""
    if isinstance(leaf, CommonCauseEvent):
        return leaf.cause, len(leaf.members), leaf.group_size
    return (model.blocks[leaf.block], leaf.cause) if isinstance(leaf, Unit) else leaf


def life_of(model: Model, leaf: Unit | CommonCauseEvent, mode: str = "open") -> LawSpec | StateGraph:
    """The law of a block's own failures, or of a common cause. In short mode it is the law of "not shorted".

    A common cause shares out the block's own law, which is the open circuit, so no common cause shorts anything.
    """
    if mode == "short":
        return (isinstance(leaf, Unit) and model.blocks[leaf.block].short) or NEVER_SHORTS
    life = model.blocks[block_of(model, leaf)].life
    if leaf.cause is None:
        return life
    cause = model.common_causes[leaf.cause]
    assert isinstance(life, LawSpec)  # a state graph is refused as a member
    share, own = share_of(model, leaf), isinstance(leaf, Unit)
    if own and cause.beta_detected is None:
        return ShareSpec(life, cause.beta, own)
    return ShareSpec(life, 1 - share if own else share, own)


def block_of(model: Model, leaf: Unit | CommonCauseEvent) -> str:
    """The block that describes a leaf; for a common cause, the first member of its group."""
    return leaf.block if isinstance(leaf, Unit) else model.common_causes[leaf.cause].blocks[0]


def blaming(model: Model, block: str) -> AbstractContextManager[None]:
    """Give an InputError the file, the line and the name of a block."""
    return placed(model.file, model.blocks[block].line, f"block '{block}'")


def written_laws(model: Model) -> Iterator[tuple[str, LawSpec]]:
    """Every law with the first block that has it, but for those of a table, which are plain numbers and checked."""
    seen: set[Description] = set()
    for name, one in model.blocks.items():
        if not is_tabled(one) and one not in seen:
            seen.add(one)
            specs = one.life, one.short, one.repair, one.detection, one.stock and one.stock.lead_time
            yield from ((name, spec) for spec in specs if isinstance(spec, LawSpec))


def law_warnings(model: Model, values: Mapping[str, float]) -> Iterator[Mistake]:
    """What is allowed in the blocks' laws but probably not meant, such as a normal law that reaches below zero."""
    for name, spec in written_laws(model):
        if spec.parameters <= values.keys():
            try:
                texts = spec.bind(values).warnings()
            except InputError:  # told as an error when the law is needed
                continue
            for text in texts:
                yield Mistake(text, "", model.blocks[name].line, model.file, f"block '{name}'")
