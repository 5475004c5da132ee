"""What a lone block's keys say of its life, its repair and its replacement, as laws and numbers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from rbd.behaviour.arithmetic import Floats
from rbd.expressions import Expression
from rbd.laws.exponential import Exponential
from rbd.laws.law import Law, LawSpec
from rbd.model.model import Description, Replacement

NEVER = Exponential(0.0)


@dataclass(frozen=True)
class Upkeep:
    """A failure is ``hidden`` or ``noticed`` with those chances. A repair leaves the share ``age_left`` of the age.

    The block is replaced at ``age`` or in ``every`` period, which takes ``duration``. What is absent never comes.
    """

    life: Law
    repair: Law = NEVER
    detection: Law = NEVER
    hidden: float = 0.0
    noticed: float = 1.0
    age_left: float = 0.0
    age: float = math.inf
    every: float = math.inf
    duration: float = 0.0
    early: float = 0.0
    """How long before the end of each period the replacement is due."""
    starts_in_repair: bool = False

    @classmethod
    def of(cls, description: Description, values: Mapping[str, float]) -> Upkeep:
        floats, plan = Floats(values), description.replace or Replacement()

        def value(expression: Expression | None, absent: float) -> float:
            return expression.evaluate(values) if expression else absent

        assert isinstance(description.life, LawSpec)
        life, repair, detection = (
            floats.law(spec) if spec else NEVER
            for spec in (description.life, description.repair, description.detection)
        )
        hidden, noticed = floats.shares("hidden", description.hidden) if description.hidden else (0.0, 1.0)
        age_tells = life.constant_rate is None or plan.age
        restoration = description.restoration if age_tells else None
        age_left = floats.shares("restoration", restoration)[1] if restoration else 0.0
        times = value(plan.age, math.inf), value(plan.every, math.inf), value(plan.duration, 0.0)
        block = cls(life, repair, detection, hidden, noticed, age_left, *times)
        if block.age < math.inf and block._never_repaired:
            return replace(block, age=math.inf, every=block.age + block.duration, early=block.duration, age_left=0.0)
        return block

    @property
    def _never_repaired(self) -> bool:
        """Then nothing shifts its replacements by age: they follow a calendar, and keep step with other blocks'."""
        unseen = not self.noticed and self.detection == NEVER
        return self.repair == NEVER or unseen or not self.life.curves(np.array([np.nextafter(self.age, 0)])).q[0]

    @property
    def found_by_age(self) -> bool:
        """Whether a failure can stay hidden until the age of replacement."""
        return self.age < math.inf and self.hidden > 0
