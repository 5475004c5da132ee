"""A stand-in for a system whose repairs queue, for a ranking that would otherwise solve it twice for each block."""

from __future__ import annotations

from dataclasses import replace

from rbd.behaviour.form import FAILURES
from rbd.expressions import Scope
from rbd.measures.study import Study
from rbd.measures.upkeep import upkeep_of
from rbd.model.blocks import read_block
from rbd.model.model import Model, RepairPolicy

_QUEUES = ("stock", "crew", "priority")
_RATES = ("failure_frequency", "replacement_frequency", "unavailability")


def has_queues(model: Model) -> bool:
    return bool(model.repair.crew_counts) or any(block.stock for block in model.blocks.values())


def with_mean_waits(study: Study) -> Model:
    """Nothing waits, and a repair takes as long as it does in the real system, with its mean wait.

    That leaves out how the waits of different blocks coincide.
    """
    model, blocks = study.model, dict(study.model.blocks)
    for row in upkeep_of(study, study.router.rewards(wanted=[FAILURES]), None):
        name, (failures, renewals, share) = str(row["name"]), (getattr(row[key], "value", 0.0) for key in _RATES)
        block = blocks[name]
        if block.repair and failures > 0 and not block.hidden and (block.stock or block.crew or model.repair.crews):
            planned = block.replace.duration.evaluate(study.values) if block.replace and block.replace.duration else 0
            down = (share * int(str(row["copies"])) - renewals * planned) / failures
            if down > 0:
                blocks[name] = replace(block, repair=read_block(name, {"rate": 1, "mttr": down}, Scope()).repair)
    for name, block in blocks.items():
        keys = {key: value for key, value in block.keys.items() if key not in _QUEUES}
        blocks[name] = replace(block, keys=keys, stock=None, crew=None, priority=None)
    policy = RepairPolicy(planned_downtime=model.repair.planned_downtime)
    return replace(model, blocks=blocks, repair=policy, tolerance=None)
