"""PFDavg and PFH, and the safety integrity levels that they fall in."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from rbd.display import percent
from rbd.errors import InputError, Mistakes, Unanswerable
from rbd.estimates import Estimate, ratio
from rbd.expressions.units import length_in
from rbd.measures.study import Study
from rbd.model.connectivity import adjacency, reached
from rbd.model.model import Description, StateGraph
from rbd.remedies import Command, Option
from rbd.routing.findings import Findings
from rbd.routing.modules import has_lifetime

LOW_DEMAND = (1e-1, 1e-2, 1e-3, 1e-4)
HIGH_DEMAND = (1e-5, 1e-6, 1e-7, 1e-8)
"""What PFDavg, and PFH, must stay below for SIL 1 to 4: IEC 61508-1, tables 2 and 3."""
_ROUNDING = 1 + 1e-10

_FROM = {"pfd_avg": "unavailability", "risk_reduction": "unavailability", "pfd_max": "peak", "pfh": "failure_frequency"}


def sil_of(value: float, limits: Iterable[float] = LOW_DEMAND) -> int:
    """A value at a limit has the lower level.

    >>> sil_of(2e-3), sil_of(1e-3), sil_of(0.5), sil_of(5e-12, HIGH_DEMAND)
    (2, 2, 0, 4)
    """
    return sum(value * _ROUNDING < limit for limit in limits)


def read(study: Study, name: str, over: float | None, with_repair: bool) -> tuple[Estimate, list[Findings]]:
    """One measure of the catalogue."""
    check_function(study, over)
    if name == "pfh" and length_in("h", study.model.time_unit) is None:
        raise Unanswerable(f"there is no pfh: the time unit '{study.model.time_unit}' has no length in hours")
    wanted = "unavailability" if name == "pfd_max" else _FROM[name]
    value = figures(study, found := averaged(study, over, [wanted]))[name]
    if name == "pfd_max" and value.known is None:
        raise Unanswerable(f"there is no pfd_max: {no_peak()}")
    return value, [found]


def no_peak() -> str:
    return f"sampling gives only means; {Command('availability', Option('t'))} gives the value just before a test"


def averaged(study: Study, over: float | None, wanted: Iterable[str] = ("unavailability",)) -> Findings:
    """Over the settled cycle, or over a span from new."""
    return study.router.steady(wanted) if over is None else study.router.span(over, wanted)


def figures(study: Study, found: Findings) -> dict[str, Estimate]:
    mean = found["unavailability"]
    return {
        "pfd_avg": mean,
        "pfd_max": found["peak"],
        "risk_reduction": ratio(Estimate(1.0), mean),
        "pfh": per_hour(study, found["failure_frequency"]),
    }


def per_hour(study: Study, rate: Estimate) -> Estimate:
    hour = length_in("h", study.model.time_unit) or math.nan
    return rate.through(lambda value: value * hour)


def check_function(study: Study, over: float | None) -> None:
    """Refuse what is no safety function, and a long run in which a block is simply down."""
    study.refuse_phases("safety integrity")
    if over is not None and not 0 < over < math.inf:
        raise InputError(f"the span to average over is {over:g}", "give a finite time above 0, such as 15y")
    if not study.coherent:
        raise Unanswerable("a structure with 'not' has no safety integrity: in it, a failure can restore the function")
    mistakes = Mistakes(study.model.file)
    for name, block in study.router.modules.blocks.items() if over is None else ():
        if cause := never_restored(block, study.values):
            remedy = f"average over the life of the plant with {Option('over', '15y')}, or add {cause[1]}"
            mistakes.add(f"{cause[0]}, so the function never settles", remedy, block.line, f"block '{name}'")
    mistakes.raise_if_any()


def never_restored(block: Description, values: Mapping[str, float]) -> tuple[str, str] | None:
    """Why some of its failures stay for good, and what would mend that."""
    if isinstance(graph := block.life, StateGraph):
        moves = ((move.tail, move.head) for move in graph.transitions if move.rate.evaluate(values))
        following = adjacency(graph.states, moves).__getitem__
        met = dict.fromkeys(state for start, _ in graph.starts for state in reached(start, following))
        final = next((state for state in met if graph.up.isdisjoint(reached(state, following))), None)
        return (f"nothing leads back from its state '{final}'", "a transition") if final else None
    if not has_lifetime(block) or block.replace:
        return None
    hidden = block.hidden.evaluate(values) if block.hidden else 0.0
    if hidden and not block.detection:
        best = max((test.coverage.evaluate(values) if test.coverage else 1.0 for test in block.tests), default=0.0)
        if not block.tests:
            return "nothing finds its hidden failures", "a test"
        if best < 1:
            return f"no test finds {percent(1 - best, 3)} of its hidden failures", "a full test"
    return None if block.comes_back else ("it is neither tested nor repaired", "test or mttr")
