"""The solution of a system step by step: one pass over the Plan that gives words and formulas beside the numbers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rbd.display import counted, listed
from rbd.laws.batch import curves_of
from rbd.laws.law import Curves
from rbd.measures.study import Study
from rbd.measures.times import default_times
from rbd.model.assembly import Standby
from rbd.model.lives import law_key
from rbd.model.model import Model
from rbd.presentation.explain.elements import elements_of
from rbd.presentation.explain.explanation import Explanation
from rbd.presentation.explain.naming import Naming
from rbd.presentation.explain.order import groups_of, items_of, reading_order
from rbd.presentation.explain.quantities import State
from rbd.presentation.explain.states import check_size, working_states
from rbd.presentation.explain.steps import MOST_MEMBERS, quasi_element
from rbd.remedies import Command, Parameter
from rbd.routing.leaves import leaf_spec
from rbd.structure.numbers import evaluate_all

MOST_ELEMENTS = 60

_RULE_NOUNS = {
    "series": "series group",
    "parallel": "parallel group",
    "k_of_n": "k-of-n group",
    "standby": "standby group",
    "not": "negation",
    "pivot": "pivot",
    "diagram": "decision diagram",
}


def explain(study: Study, times: Sequence[float] = (), pivots: Sequence[str] = ()) -> Explanation:
    """The worked solution at these times; without any, on a grid down to a reliability of about 0.1."""
    enumerating = study.method == "enumerate"
    if pivots or enumerating:
        study = study.varied(pivots=tuple(pivots), expand=study.expand or enumerating)
    if enumerating:
        check_size(study)
    plan, parameters = study.plan, _parameters(study)
    missing = sorted(parameters - study.values.keys())
    shown_times, curves = ((), None) if missing else _numbers(study, times)
    standby = {index: () for index, leaf in enumerate(plan.leaves) if isinstance(leaf, Standby) and index != plan.root}
    order = standby if enumerating else reading_order(plan, study.model.subsystems)
    naming = Naming(study, curves, order)
    steps = [quasi_element(study, naming, index, condition) for index, condition in order.items()]
    states: tuple[State, ...] = ()
    if enumerating:
        whole, states = working_states(study, naming)
        steps.append(whole)
    elif not steps:
        steps.append(quasi_element(study, naming, plan.root))
    leaves = range(len(plan.leaves)) if enumerating else _leaves_mentioned(study, [step.index for step in steps])
    notes = []
    if missing:
        remedy = f"give one with {Parameter(missing[0])}"
        notes.append(f"there are no numbers, as there is no value for {listed(missing)}; {remedy}")
    if study.model.has_repair:
        notes.append(f"repair is ignored; {Command('availability')} counts it")
    return Explanation(
        title=title_of(study.model),
        summary=_summary(study, len(steps), len(leaves)),
        time_unit=study.model.time_unit,
        times=shown_times,
        parameters={name: value for name, value in study.values.items() if name in parameters},
        elements=elements_of(study, naming, leaves),
        steps=tuple(steps),
        method=plan.method,
        states=states,
        notes=tuple(notes),
    )


def title_of(model: Model) -> str:
    """The model's name, or else its file's."""
    return model.name or (Path(model.file).stem if model.file else "System")


def _parameters(study: Study) -> frozenset[str]:
    """The parameters that the leaves' laws use."""
    kinds = {law_key(study.model, leaf): leaf for leaf in study.plan.leaves}
    specs = (leaf_spec(study.model, study.values, leaf, study.mode) for leaf in kinds.values())
    return frozenset().union(*(spec.parameters for spec in specs))


def _numbers(study: Study, times: Sequence[float]) -> tuple[tuple[float | None, ...], Curves]:
    grid = list(times) or (list(default_times(study.lifetime)) if study.lifetime.timed else [])
    curves = evaluate_all(study.plan, curves_of(study.laws, np.array(grid or [0.0], dtype=float)))
    return tuple(map(float, grid)) or (None,), curves


def _leaves_mentioned(study: Study, told: Sequence[int]) -> list[int]:
    plan = study.plan
    mentioned = {plan.root, *(item for index in told for item in items_of(plan, index)[:MOST_MEMBERS])}
    return sorted(index for index in mentioned if index < len(plan.leaves))[:MOST_ELEMENTS]


def _summary(study: Study, steps_told: int, leaves_told: int) -> str:
    plan = study.plan
    subject = "not being shorted" if study.mode == "short" else "working"
    meaning = f"Each p is the probability of {subject}, and P is that of the whole system."
    if study.method == "enumerate":
        return f"Every state of the elements is tried. {meaning}"
    groups = groups_of(plan)
    if len(groups) <= steps_told and len(plan.used_leaves) <= leaves_told:
        return f"Each group is replaced by one quasi-element, until only the system is left. {meaning}"
    rules = Counter(plan.step(index).rule if index >= len(plan.leaves) else "standby" for index in groups)
    made_of = listed([counted(rules[rule], noun) for rule, noun in _RULE_NOUNS.items() if rules[rule]])
    return (
        f"The system is too large to show in full. Its {counted(len(plan.used_leaves), 'element')} are solved by "
        f"{made_of}. This summary has {counted(steps_told, 'step')} nearest the top; a quasi-element without a step "
        f"of its own stands for a group further down. {meaning}"
    )
