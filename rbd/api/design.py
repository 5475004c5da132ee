"""Weak points, targets and budgets."""

from __future__ import annotations

import os
from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from rbd.api.base import SystemBase
from rbd.errors import InputError
from rbd.measures.times import Time, Times

if TYPE_CHECKING:
    from rbd.studies.comparison import Comparison
    from rbd.studies.elasticities import Elasticities
    from rbd.studies.importance import Importance
    from rbd.studies.minimal_sets import MinimalSets
    from rbd.studies.optimum import Optimum
    from rbd.studies.sensitivity import Sensitivity
    from rbd.studies.solution import Solution


class Design(SystemBase):
    """Weak points, targets and budgets. Where a model with time is given no ``t``, a note says which was taken."""

    def cuts(self, t: Time | None = None, *, max_order: int | None = None, limit: int = 1000) -> MinimalSets:
        """The minimal cut sets: all are counted, and the first ``limit`` are listed, smallest first.

        >>> import rbd
        >>> rbd.loads("{blocks: {tank: , pump: }, graph: tank -> parallel(2 * pump)}").cuts().sets
        (('tank',), ('pump[1]', 'pump[2]'))
        """
        from rbd.studies.minimal_sets import cuts

        return cuts(self._study, self._time(t), max_order, limit)

    def paths(self, t: Time | None = None, *, max_order: int | None = None, limit: int = 1000) -> MinimalSets:
        """The minimal path sets: all are counted, and the first ``limit`` are listed, smallest first."""
        from rbd.studies.minimal_sets import paths

        return paths(self._study, self._time(t), max_order, limit)

    def importance(
        self,
        t: Time | None = None,
        *,
        availability: bool = False,
        fussell_vesely: bool | None = None,
        by: str = "criticality",
        of: str | None = None,
    ) -> Importance:
        """Seven measures of importance for every block, ranked ``by`` one; with ``availability``, for downtime.

        A costly Fussell-Vesely importance is given up after a second or two. ``fussell_vesely=True`` gives it about a
        minute, and False leaves it out.
        """
        from rbd.studies.importance import importance

        return importance(
            self._study, self._time(t), availability, fussell_vesely is not False, by, bool(fussell_vesely), of
        )

    def sensitivity(
        self, t: Time | None = None, *, mttf: bool = True, availability: bool = False, of: str | None = None
    ) -> Sensitivity | Elasticities:
        """The derivatives of the reliability and the mean life by each block's rate and each parameter.

        >>> import rbd
        >>> pump = rbd.loads("{blocks: {pump: {rate: 0.001}}, graph: pump}").sensitivity(100).blocks["pump"]
        >>> round(pump.reliability_log, 9), round(pump.mttf_log, 9)
        (-0.1, -1.0)
        """
        from rbd.studies.elasticities import elasticities
        from rbd.studies.mission import measure_asked
        from rbd.studies.sensitivity import sensitivity

        query = measure_asked(self._study, self._time(t), availability, of)
        return elasticities(self._study, query) if query else sensitivity(self._study, self._time(t), mttf)

    def solve(self, parameter: str, target: str, *, with_repair: bool = False) -> Solution:
        """The value of a parameter that just meets a target. InputError gives the best value if it is out of reach.

        >>> import rbd
        >>> spares = rbd.loads("{parameters: {n: }, blocks: {pump: {p: 0.8}}, graph: parallel(n * pump)}")
        >>> spares.solve("n", "reliability >= 0.9999").value
        6
        """
        from rbd.studies.solution import solve

        return solve(self._study, parameter, target, with_repair)

    def compare(self, other: SystemBase, t: Times | None = None, *, with_repair: bool = False) -> Comparison:
        """What another design gains over this one. Every gain is above 1 if the other is the better."""
        from rbd.studies.comparison import compare

        if not isinstance(other, SystemBase):
            raise InputError(f"a {type(other).__name__} is no system to compare with", "open it with rbd.load")
        return compare(self._study, other._study, self._times_if_any(t), with_repair)

    def optimize(
        self,
        *,
        budget: float | None = None,
        target: str | None = None,
        t: Time | None = None,
        availability: bool = False,
        with_repair: bool = False,
        time_limit: float = 20.0,
        output: str | os.PathLike[str] | None = None,
    ) -> Optimum:
        """The active copies of each costed block that give most for a ``budget``, or meet a ``target`` at least cost.

        A budget buys reliability at ``t``, or steady ``availability``. After ``time_limit`` seconds the best design so
        far is given, with ``optimal`` false. ``output`` is a file for the improved model.

        >>> import rbd
        >>> line = rbd.loads("{blocks: {A: {p: 0.8, cost: 2}, B: {p: 0.6, cost: 1}}, graph: A -> B}")
        >>> line.optimize(budget=7).copies
        {'A': 2, 'B': 3}
        """
        from rbd.io.files.output import check_target
        from rbd.io.writing import save_model
        from rbd.studies.optimum import optimize

        if output is not None:
            check_target(output, [self._study.model.file])
        optimum = optimize(self._study, budget, target, self._time(t), availability, with_repair, time_limit)
        if output is None:
            return optimum
        written = save_model(self.with_copies(optimum.copies)._study.model, output)
        return replace(optimum, notes=optimum.notes + written.notes)

    def with_copies(self, copies: Mapping[str, int]) -> Self:
        """A new system with so many active copies in every place of each block, as ``optimize`` gives them."""
        from rbd.studies.allocation.copies import with_copies

        system = copy(self)
        system._study = replace(self._study, model=with_copies(self._study.model, copies))
        return system
