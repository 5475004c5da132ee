"""Weak points, targets and budgets."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rbd.system.base import SystemBase

if TYPE_CHECKING:
    from rbd.analysis.design.importance import Importance
    from rbd.analysis.design.minimal_sets import MinimalSets


class Design(SystemBase):
    """Weak points, targets and budgets. Where a model with time is given no ``t``, a note says which was taken."""

    def cuts(self, t: float | None = None, *, max_order: int | None = None, limit: int = 1000) -> MinimalSets:
        """The minimal cut sets: all are counted, and the first ``limit`` are listed, smallest first.

        >>> import rbd
        >>> rbd.loads("{blocks: {tank: , pump: }, graph: tank -> parallel(2 * pump)}").cuts().sets
        (('tank',), ('pump[1]', 'pump[2]'))
        """
        from rbd.analysis.design.minimal_sets import cuts

        return cuts(self._study, t, max_order, limit)

    def paths(self, t: float | None = None, *, max_order: int | None = None, limit: int = 1000) -> MinimalSets:
        """The minimal path sets: all are counted, and the first ``limit`` are listed, smallest first."""
        from rbd.analysis.design.minimal_sets import paths

        return paths(self._study, t, max_order, limit)

    def importance(
        self,
        t: float | None = None,
        *,
        availability: bool = False,
        fussell_vesely: bool = True,
        by: str = "criticality",
    ) -> Importance:
        """Seven measures of importance for every block, ranked ``by`` one; with ``availability``, for downtime."""
        from rbd.analysis.design.importance import importance

        return importance(self._study, t, availability, fussell_vesely, by)
