"""The rewards of a system: those of its modules and of its blocks with closed forms, added up by declared block."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from rbd.behaviour.form import FAILURES
from rbd.estimates import Band, Estimate, total
from rbd.model.assembly import Unit
from rbd.routing.assignment import Assignment
from rbd.solvers.closed.blocks import RepairedBlocks
from rbd.solvers.contract import Answer, Question

Rewards = Mapping[tuple[str, str], Estimate]


def added_up(assignment: Assignment, answers: Sequence[Answer], question: Question) -> Rewards:
    partition, closed = assignment.partition, len(assignment.blocks)
    blocks = RepairedBlocks(partition.problem.model, assignment.floats, assignment.blocks)
    own = blocks.rewards(question.span, question.discount).T.tolist() if closed else []
    terms: dict[tuple[str, str], list[Estimate]] = {}
    for leaf, row, copies in zip(partition.inner, assignment.rows, assignment.copies, strict=True):
        earned: Rewards = {}
        if row >= closed:
            earned = answers[row - closed].rewards
        elif isinstance(leaf, Unit):
            earned = {(FAILURES, leaf.block): Estimate(own[row][0]), ("down_time", leaf.block): Estimate(own[row][1])}
        for key, reward in earned.items():
            terms.setdefault(key, []).append(reward.through(float(copies).__mul__))
    return {key: total(some) for key, some in terms.items()}


def sums(rewards: Rewards, wanted: Collection[str]) -> dict[str, Band]:
    """Each wanted reward over all blocks. The tolerance applies to these."""
    return {name: Band.of(total(one for key, one in rewards.items() if key[0] == name)) for name in wanted}
