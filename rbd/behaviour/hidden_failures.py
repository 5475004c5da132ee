"""Hidden failures: the block is down, but nothing is done about it until that is noticed.

Coverages nest, so they cut the hidden failures into modes: those that the weakest test finds, those that only the next
one adds, and so on up to those that no test finds. The mode is drawn when the block fails.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise

from rbd.behaviour.arithmetic import Number
from rbd.behaviour.draft import CONDITION, Context, Draft, weighted
from rbd.behaviour.form import Outcome, Set
from rbd.expressions import Expression
from rbd.model.assembly import CommonCauseEvent, Unit
from rbd.model.common_cause import share_of
from rbd.model.proof_tests import coverages

FEATURES = {"hidden", "detection", "lambda_du", "lambda_dd", "lambda_s"}
DETECTION = "detection"
DETECTION_TIME = "detection time"


def hidden_failures(draft: Draft) -> None:
    """``draft.unnoticed`` gets a condition for each mode."""
    description = draft.description
    if not (draft.context.repair and draft.wears and description.hidden):
        return
    if draft.arithmetic.shares("hidden", description.hidden)[0] == 0 and not description.tests:
        return
    count = len(modes(draft.context, [draft.block]))
    for mode in range(1, count + 1):
        draft.unnoticed.append(draft.condition("failed unnoticed" + f" (mode {mode})" * (count > 1)))
    own = Unit(draft.leaf.name, draft.block, draft.context.cause_of.get(draft.block))
    hidden, noticed = hidden_share(draft, own)
    draft.failure = weighted(noticed, draft.noticed) + weighted(hidden, unnoticed_failure(draft))
    if description.detection:
        delay = draft.delay(DETECTION_TIME, description.detection)
        draft.add(DETECTION, draft.is_in(*draft.unnoticed), delay, draft.noticed)


def modes(context: Context, blocks: Iterable[str]) -> dict[Expression, Number]:
    """The share of each mode of these blocks' hidden failures, by the least coverage that finds it."""
    levels = coverages((context.model.blocks[block] for block in blocks), context.values)
    shares = [context.arithmetic.shares("coverage", level) for level in levels[:-1]]
    bounds = [0, *(share for share, _ in shares)]
    parts = [high - low for low, high in pairwise(bounds)]
    return dict(zip(levels, [*parts, shares[-1][1] if shares else 1], strict=True))


def unnoticed_failure(draft: Draft) -> tuple[Outcome, ...]:
    """What a failure leads to if it is hidden."""
    shares = modes(draft.context, [draft.block]).values()
    return tuple(Outcome((Set(CONDITION, one),), share) for one, share in zip(draft.unnoticed, shares, strict=True))


def hidden_share(draft: Draft, leaf: Unit | CommonCauseEvent) -> tuple[Number, Number]:
    """The chances that a failure is hidden and that it is not, among a block's own or those of a common cause."""
    model, shares = draft.context.model, draft.arithmetic.shares
    hidden, noticed = shares("hidden", draft.description.hidden) if draft.description.hidden else (0, 1)
    if leaf.cause is None or model.common_causes[leaf.cause].beta_detected is None:
        return hidden, noticed
    hidden *= shares("beta", share_of(model, leaf, detected=False))[0]
    noticed *= shares("beta_detected", share_of(model, leaf, detected=True))[0]
    total = hidden + noticed
    return (0, 1) if total == 0 else (hidden / total, noticed / total)
