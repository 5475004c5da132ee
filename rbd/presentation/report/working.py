"""The sections that show the work: the formulas, and each step of the solution with its diagram."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy
from markupsafe import Markup

from rbd.display import MOST_IN_WORDS
from rbd.errors import LimitError, RBDError
from rbd.measures.catalogue import is_repaired
from rbd.measures.formulas.closed_form import ClosedForm
from rbd.measures.formulas.formula import closed_form
from rbd.measures.formulas.mathml import MathML
from rbd.measures.formulas.typesetting import rounded, typeset
from rbd.measures.study import Study
from rbd.model.assembly import Unit
from rbd.presentation.diagram.drawing import step_sheet
from rbd.presentation.diagram.painting import sheet_svg
from rbd.presentation.explain.explain import explain
from rbd.presentation.explain.explanation import Explanation
from rbd.presentation.explain.narrative import element_equation, step_equation, step_title, time_phrase, value_tables
from rbd.presentation.explain.order import constant_of, items_of
from rbd.presentation.explain.quantities import QuasiElement
from rbd.presentation.headline import LIFE, SAFETY
from rbd.presentation.report.analysis import MOST_NODES_FOR_IMPORTANCE, MOST_NODES_OVER_TIME, Analysis
from rbd.presentation.report.parts import Part, Remark, Step, Words, formula_of, remarks
from rbd.remedies import Command, Option
from rbd.structure.symbolic.sheet import size

MOST_NODES_FOR_A_FORMULA = 2_500
LONGEST_FORMULA = 900
LONGEST_IN_RATES = 120
"""A longer one is easier to read in the blocks' own symbols."""
LONGEST_FURTHER_FORMULA = 70
MOST_NODES_FOR_FURTHER_FORMULAS = 40
MOST_STEPS = 40
MOST_STEPS_WITH_REPAIR = 8
"""The steps leave repair aside, and so are worth little room in a report on availability."""
ROOM_FOR_NUMBERS = 92


def formula_section(analysis: Analysis) -> Iterator[Part]:
    """The leading measure in the model's parameters, or if that is long, in the blocks and their quasi-elements."""
    if not analysis.pictures:
        return
    repaired = not analysis.kind.is_of_life and is_repaired(analysis.model)
    measure = analysis.kind.formula(analysis.model)
    command = Command("formula", *[Option("of", measure)] * repaired)
    analysis.allow(MOST_NODES_FOR_A_FORMULA, command)
    if repaired and not analysis.is_small:
        raise LimitError("this system has no closed form that could be read")
    form = None
    with suppress(RBDError):
        form = closed_form(analysis.study, measure)
    if form and measure == "pfd_avg":
        yield from _of_safety(form, command)
    elif form and _is_readable(form, bool(analysis.model.phases) or _by_blocks(analysis, repaired)):
        unit = f", with time in {analysis.model.time_unit}" * (form.variable is not None or repaired)
        yield Words(f"The {'steady ' * repaired}{measure} of the system{unit}:")
        yield from _equations(form)
    elif measure != "pfd_avg" and _by_blocks(analysis, repaired):
        yield from _in_blocks(analysis, measure, command)
    else:
        raise LimitError(f"the formula is too long to read; {command} gives it, if there is one")
    if measure == "reliability" and analysis.t is not None and analysis.nodes <= MOST_NODES_FOR_FURTHER_FORMULAS:
        for further, words in {"hazard": "Its hazard:", "mttf": "Its mean life:"}.items():
            with suppress(RBDError):
                other = closed_form(analysis.study, further)
                if other.nested.size <= LONGEST_FURTHER_FORMULA and _has_symbols(other):
                    yield Words(words)
                    yield from _equations(other)


def _is_readable(form: ClosedForm, has_other: bool) -> bool:
    longest = LONGEST_IN_RATES if has_other else LONGEST_FORMULA // 3
    return form.nested.size <= longest and (_has_symbols(form) or not has_other)


def _by_blocks(analysis: Analysis, repaired: bool) -> bool:
    """Whether the measure follows from the blocks' own by the structure alone."""
    return bool(analysis.plan) and not (repaired and analysis.study.router.steady_leaves() is None)


def _in_blocks(analysis: Analysis, measure: str, command: Command) -> Iterator[Part]:
    form = closed_form(analysis.study, terms="blocks")
    if form.nested.size > LONGEST_FORMULA:
        raise LimitError(f"the formula would fill pages; {command} prints it")
    yield Words(f"The {measure} P of the system, where each p is that of a block:")
    yield from _equations(form)
    yield from remarks(note.replace("reliability", measure) for note in form.notes)
    if measure == "availability" or analysis.t is not None:
        yield Remark(f"With each block's law put in, the formula is too long to read here; {command} prints it.")


def _of_safety(form: ClosedForm, command: Command) -> Iterator[Part]:
    exact = form.exact and form.nested.size <= LONGEST_IN_RATES and _has_symbols(form)
    if exact:
        yield Words("PFDavg in closed form:")
        yield from _equations(form)
    if form.leading is not None and size(form.leading) <= LONGEST_FORMULA:
        yield Words("Its leading term, for failures that are rare within a test interval:")
        left = form.equations(MathML())[-1][0]
        yield formula_of([left, typeset(rounded(form.leading), MathML())], "≈")
    elif not exact:
        raise LimitError(f"the formula is too long to read; {command} prints it")


def steps_section(analysis: Analysis, pivots: tuple[str, ...]) -> Iterator[Part]:
    study = analysis.study.varied(pivots=pivots)
    if not (pivots or analysis.kind is LIFE):
        few = analysis.nodes and not analysis.model.demand and len(study.plan.steps) <= MOST_STEPS_WITH_REPAIR
        if analysis.kind is SAFETY or not (few and analysis.is_small):
            return
    analysis.allow(MOST_NODES_FOR_IMPORTANCE, Command("explain"))
    solution = explain(study, [] if analysis.t is None else [analysis.t])
    if len(solution.steps) > MOST_STEPS and not pivots:
        raise LimitError(f"its {len(solution.steps):,} steps would fill many pages; {Command('explain')} gives them")
    if analysis.model.has_repair:
        yield Words("These steps give the reliability without repair.")
    at = 0 if solution.times else None
    yield Words(solution.summary + ("" if at is None else time_phrase(solution, at)))
    for element in solution.elements:
        if len(sides := element_equation(element, at).written(MathML())) > 1:
            yield formula_of(sides)
    for count, step in enumerate(solution.steps, 1):
        equation = step_equation(solution, step, at)
        formula = formula_of(equation.written(MathML())) if equation else None
        picture = _picture(study, solution, step) if analysis.pictures else None
        yield Step(f"Step {count}. {step_title(step)}", step.sentence, picture, formula)
    if analysis.t is not None and analysis.nodes <= MOST_NODES_OVER_TIME:
        for count, table in enumerate(value_tables(explain(study), ROOM_FOR_NUMBERS)):
            title = "Reliability of every element and quasi-element over time" + ", continued" * bool(count)
            yield replace(table, title=title)
    elif analysis.t is not None:
        yield Remark(f"The table over time is left out, as it would take too long here; {Command('explain')} gives it.")


def _equations(form: ClosedForm) -> Iterator[Part]:
    shown = form.rounded()
    yield from map(formula_of, shown.equations(MathML()))
    if shown != form:
        yield Remark(f"Long coefficients are rounded here; {Command('formula')} gives them exactly.")


def _has_symbols(form: ClosedForm) -> bool:
    """Whether it says more than the number in the summary does."""
    values = [form.expression, *(value for _, value in form.definitions)]
    named = {name for name, _ in form.definitions}
    return not form.expression.has(sympy.Integral) and any(value.free_symbols - named for value in values)


def _picture(study: Study, solution: Explanation, step: QuasiElement) -> Markup | None:
    """A group with a box for each member. A pivot's simpler systems are opened down to the groups known before it."""
    plan, items = study.plan, items_of(study.plan, step.index)
    if len(items) > MOST_IN_WORDS or sum(step.counts) == 1 or step.rule == "diagram":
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
