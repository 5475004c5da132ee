"""The sections that show the work: the formulas, and each step of the solution with its diagram."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy
from markupsafe import Markup

from rbd.errors import LimitError, RBDError
from rbd.measures.formulas.closed_form import ClosedForm
from rbd.measures.formulas.formula import closed_form
from rbd.measures.formulas.mathml import MathML
from rbd.measures.study import Study
from rbd.model.assembly import Unit
from rbd.presentation.diagram.drawing import step_sheet
from rbd.presentation.diagram.painting import sheet_svg
from rbd.presentation.explain.explain import explain
from rbd.presentation.explain.explanation import Explanation, QuasiElement
from rbd.presentation.explain.narrative import element_equation, step_equation, step_title, time_phrase, value_tables
from rbd.presentation.explain.order import constant_of, items_of
from rbd.presentation.explain.steps import MOST_MEMBERS_IN_WORDS
from rbd.presentation.report.parts import Part, Remark, Step, Words, formula_of, remarks
from rbd.presentation.report.subject import MOST_NODES_OVER_TIME, Subject

MOST_NODES_FOR_A_FORMULA = 2_500
LONGEST_FORMULA = 900
LONGEST_FURTHER_FORMULA = 70
MOST_NODES_FOR_FURTHER_FORMULAS = 40
ROOM_FOR_NUMBERS = 92


def formula_section(subject: Subject) -> Iterator[Part]:
    subject.allow(MOST_NODES_FOR_A_FORMULA, "rbd formula")
    form = closed_form(subject.study)
    if form.variable is None and subject.has_numbers:
        form = closed_form(subject.study, terms="blocks")
    if form.nested.size > LONGEST_FORMULA:
        raise LimitError("the formula would fill pages; 'rbd formula' prints it")
    timed = f", with the time t in {subject.model.time_unit}" if form.variable else ""
    yield Words(f"The reliability of the system{timed or ', where each p is that of a block'}:")
    yield from _equations(form)
    yield from remarks(() if timed else form.notes)
    if timed and subject.nodes <= MOST_NODES_FOR_FURTHER_FORMULAS:
        further = {"hazard": "Its hazard:", "mttf": "Its mean life:"}
        further |= {"availability": "Its steady availability, with repair:"} if subject.repaired else {}
        for measure, words in further.items():
            with suppress(RBDError):
                if _is_worth_showing(other := closed_form(subject.study, measure)):
                    yield Words(words)
                    yield from _equations(other)


def steps_section(subject: Subject, pivots: tuple[str, ...]) -> Iterator[Part]:
    study = subject.study.varied(pivots=pivots)
    solution = explain(study, [] if subject.t is None else [subject.t])
    at = 0 if solution.times else None
    yield Words(solution.summary + ("" if at is None else time_phrase(solution, at)))
    for element in solution.elements:
        if len(sides := element_equation(element, at).written(MathML())) > 1:
            yield formula_of(sides)
    for count, step in enumerate(solution.steps, 1):
        equation = step_equation(solution, step, at)
        formula = formula_of(equation.written(MathML())) if equation else None
        yield Step(f"Step {count}. {step_title(step)}", step.sentence, _picture(study, solution, step), formula)
    if subject.t is not None and subject.nodes <= MOST_NODES_OVER_TIME:
        for count, table in enumerate(value_tables(explain(study), ROOM_FOR_NUMBERS)):
            title = "Reliability of every element and quasi-element over time" + ", continued" * bool(count)
            yield replace(table, title=title)
    elif subject.t is not None:
        yield Remark("The table over time is left out, as it would take too long here; 'rbd explain' gives it.")


def _equations(form: ClosedForm) -> Iterator[Part]:
    return map(formula_of, form.equations(MathML()))


def _is_worth_showing(form: ClosedForm) -> bool:
    """A short closed form that says more than the number in the summary does."""
    value = form.expression
    short = form.nested.size <= LONGEST_FURTHER_FORMULA and not value.has(sympy.Integral)
    return short and bool(value.free_symbols) and all(abs(one.p) < 10**6 for one in value.atoms(sympy.Rational))


def _picture(study: Study, solution: Explanation, step: QuasiElement) -> Markup | None:
    """A group with a box for each member. A pivot's simpler systems are opened down to the groups known before it."""
    plan, items = study.plan, items_of(study.plan, step.index)
    if len(items) > MOST_MEMBERS_IN_WORDS or sum(step.counts) == 1 or step.rule == "diagram":
        return None
    blocks = {item for item in items if item < len(plan.leaves) and isinstance(plan.leaves[item], Unit)}
    members = zip(items, step.members, strict=False)
    names = {item: name for item, name in members if item not in blocks and constant_of(plan, item) is None}
    names |= {told.index: told.name for told in solution.steps if told is not step}
    if step.rule == "pivot":
        for told in solution.steps:
            if told.rule in ("series", "parallel", "k_of_n") and any(on == step.members[0] for on, _ in told.given):
                del names[told.index]
    sheet = step_sheet(study, step.index, names)
    return None if sheet is None else Markup(sheet_svg(sheet, f"step{step.index}-"))
