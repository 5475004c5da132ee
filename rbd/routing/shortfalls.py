"""The words for a question that has no route, or whose answer falls short of the tolerance."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace

from rbd.display import percent
from rbd.errors import LimitError
from rbd.remedies import Option, Shortfall
from rbd.routing.findings import STRUCTURE_BOUNDS, Findings
from rbd.solvers.contract import Module, Question, Refusal


def no_route(question: Question, module: Module, refusal: Refusal, by_sampling: bool) -> LimitError:
    """The refusal of a module that no solver takes. ``by_sampling``: a tolerance would give an answer."""
    (reason,) = refusal
    subject = "the system" if module.whole else f"'{module.name}'"
    if by_sampling:
        advice = f"{Option('tolerance', '1%')} answers by sampling, with a 95% interval"
        return LimitError(f"{question.kind.value} of {subject} has no exact route, because {reason}; {advice}")
    return LimitError(f"{question.kind.value} of {subject} has no route, because {reason}")


def too_loose(question: Question, found: Findings, names: Collection[str]) -> LimitError:
    """The refusal of bounds that are too far apart to pass for exact."""
    route, reached = next(route for route in found.routes if route.error != "exact"), found.reached(names)
    if missing := set(names) - found.values.keys():
        state = f"its bounds give no {', '.join(sorted(missing))}"
    else:
        state = f"its bounds are within {_percent(reached)} only" if reached < 0.9 else "its bounds are far apart"
    cause = f"'{route.module}' has too many states"
    if route is STRUCTURE_BOUNDS:
        cause = f"its structure needs more than {Option('max_memory')} allows"
    advice = f"{Option('tolerance', '1%')} accepts a stated error"
    return LimitError(f"{question.kind.value} has no exact route, because {cause}, and {state}; {advice}")


def noted(found: Findings, question: Question, tolerance: float | None) -> Findings:
    """With a note if the tolerance was not reached."""
    if not tolerance or (reached := found.reached(question.wanted)) <= tolerance:
        return found
    names = [name for name in sorted(question.wanted) if found.reached([name]) > tolerance]
    missed = " and ".join(names) or "the rewards"
    note = f"the tolerance of {_percent(tolerance)} was not reached: the error of {missed}"
    size = f"is up to {_percent(reached)}" if reached < math.inf else "has no bound"
    longer = str(Option("time_limit"))
    others = (one for one in found.notes if longer not in one)  # a module's own word on it adds nothing
    return replace(found, notes=(*others, Shortfall(f"{note} {size}; {longer} may give it longer")))


def _percent(share: float) -> str:
    return percent(share, 2) if 1e-5 <= share < 1 else f"{share:.2g}"
