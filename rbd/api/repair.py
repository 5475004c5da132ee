"""Availability and state graphs."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from rbd.api.base import SystemBase
from rbd.measures.times import Times

if TYPE_CHECKING:
    from rbd.measures.availability import Availability
    from rbd.measures.repair.states import States


class Repair(SystemBase):
    """Availability and state graphs."""

    def availability(self, t: Times | None = None) -> Availability:
        """The steady state with repair, and a point for each time ``t`` after a start as new.

        >>> import rbd
        >>> pair = rbd.loads("{blocks: {pump: {mttf: 100, mttr: 10}}, graph: parallel(2 * pump)}")
        >>> round(pair.availability().mean_up_time, 6)
        600.0
        """
        from rbd.measures.availability import availability

        return availability(self._study, self._times(() if t is None else t))

    def states(
        self, t: Times | None = None, *, until_failure: bool = False, output: str | os.PathLike[str] | None = None
    ) -> States:
        """The Markov chain of the whole system, with each state's probability in the long run and at each time ``t``.

        With ``until_failure`` nothing leaves a down state. ``output`` is a ``.svg``, ``.png``, ``.pdf`` or ``.dot``
        file to draw the graph in.
        """
        from rbd.measures.repair.states import states

        graph = states(self._study, self._times(() if t is None else t), until_failure)
        if output is not None:
            from rbd.presentation.state_graph import save_state_graph

            save_state_graph(graph, output, self._study.model.name or "", self._study.model.file)
        return graph
