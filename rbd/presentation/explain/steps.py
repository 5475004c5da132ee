"""Each group of a Plan as a quasi-element: its rule in words, and its formula in the symbols of its members."""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from sympy import Expr, S

from rbd.display import MOST_IN_WORDS, counted, listed
from rbd.measures.formulas.symbols import with_plain_names
from rbd.measures.formulas.terms import multiplied_out, terms_expression
from rbd.measures.study import Study
from rbd.model.assembly import Assembly, Gate, Not, Standby, Unit
from rbd.presentation.explain.elements import law_formula
from rbd.presentation.explain.naming import Naming
from rbd.presentation.explain.order import Condition, constant_of
from rbd.presentation.explain.quantities import SYSTEM, Given, QuasiElement
from rbd.structure.plan import Bdd, Pivot, Step
from rbd.structure.symbolic.rules import step_formula
from rbd.structure.symbolic.sheet import Nested, Sheet

MOST_MEMBERS = 40
MOST_TERMS = 42
DEEPEST_SPELLED_OUT = 2

SYSTEM_SYMBOL = sympy.Symbol("P")
_CONSTANTS = {True: "always works", False: "never works"}


def quasi_element(study: Study, naming: Naming, index: int, condition: Condition = ()) -> QuasiElement:
    """The step that gives the Plan's value number ``index``. Of a very large group, only some members are named."""
    plan = study.plan
    part = plan.part(index)
    if isinstance(part, Standby):
        members = tuple(map(_standby_item, part.items, part.counts))
        rule, counts, need = "standby", part.counts, part.need
        sentence, expression = _standby_sentence(part, members), law_formula(study, part)
    else:
        step = part if isinstance(part, Step) else Gate(1, (index,), (1,))
        counts = (step.counts if isinstance(step, Gate) else (1,) * len(step.items))[:MOST_MEMBERS]
        members = tuple(_name(naming, item, count) for item, count in zip(step.items, counts, strict=False))
        rule, need = step.rule, step.need if isinstance(step, Gate) else 0
        sentence, expression = _sentence(naming, step, members), _formula(naming, step)
    whole = index == plan.root
    return QuasiElement(
        SYSTEM if whole else naming.name(index),
        SYSTEM_SYMBOL if whole else naming.symbol(index),
        expression,
        *naming.numbers(index),
        rule=rule,
        members=members,
        counts=counts,
        index=index,
        sentence=sentence,
        need=need or None,
        given=tuple(Given(naming.name(on), works) for on, works in condition),
    )


def _name(naming: Naming, index: int, count: int = 1) -> str:
    constant = constant_of(naming.plan, index)
    return naming.name(index, count) if constant is None else _CONSTANTS[constant]


def _formula(naming: Naming, step: Step) -> Expr | None:
    if isinstance(step, Bdd) or len(step.items) > MOST_MEMBERS:
        return None
    items = step.items[:1] * len(step.items) if _alike(naming, step) else step.items
    constants = {item: S(int(value)) for item in items if (value := constant_of(naming.plan, item)) is not None}
    sheet = Sheet()
    symbols = [constants[item] if item in constants else naming.symbol(item) for item in items]
    formula = step_formula(sheet, step, symbols)
    if step.rule == "k_of_n" and sheet.needed(formula)[0]:
        terms = multiplied_out(sheet, formula, MOST_TERMS)
        return None if terms is None else terms_expression(terms)
    return with_plain_names(Nested(sheet.condensed(formula, 10 * MOST_MEMBERS).expression)).expression


def _alike(naming: Naming, step: Step) -> bool:
    """Whether a k-of-n group has different members that are equally reliable, so that the binomial law applies."""
    return step.rule == "k_of_n" and len(step.items) > 1 and len({naming.kinds[item] for item in step.items}) == 1


def _sentence(naming: Naming, step: Step, members: Sequence[str]) -> str:
    if isinstance(step, Pivot):
        return _pivot_sentence(naming, step)
    if isinstance(step, Not):
        return f"The negation of {members[0]}: it passes the signal while {members[0]} does not."
    more = len(step.items) - len(members)
    if isinstance(step, Bdd):
        return (
            f"{listed(members, more)} form a core that has no series or parallel groups. A decision diagram of "
            f"{counted(step.size, 'node')} applies the rule of total probability to one element after another."
        )
    if not step.items:
        return f"It {_CONSTANTS[step.need <= 0]}."
    total = sum(step.counts)
    names = listed([_copies(name, count) for name, count in zip(members, step.counts, strict=False)], more)
    if total == 1:
        return f"{names} alone."
    if step.rule == "series":
        return f"{names} in series: {'both' if total == 2 else 'all'} must work."
    if step.rule == "parallel":
        return f"{names} in parallel: the group fails only if {'both' if total == 2 else 'all'} fail."
    alike = " They are equally reliable, so the binomial law applies." if _alike(naming, step) else ""
    return f"At least {step.need:,} of these {total:,} must work: {names}.{alike}"


def _pivot_sentence(naming: Naming, pivot: Pivot) -> str:
    on = naming.name(pivot.on)
    systems = (
        f"With {on} {state}, {_simpler_system(naming, index)}."
        for state, index in (("working", pivot.works), ("failed", pivot.fails))
    )
    return f"Pivot on the special element {on}. {' '.join(systems)} By total probability:"


def _simpler_system(naming: Naming, index: int) -> str:
    if (constant := constant_of(naming.plan, index)) is not None:
        return f"the group {_CONSTANTS[constant]}"
    name, spelled = naming.name(index), _spelled(naming, index, DEEPEST_SPELLED_OUT)
    return f"what is left is {name}" + ("" if spelled == name else f" = {spelled}")


def _spelled(naming: Naming, index: int, depth: int) -> str:
    """A group in the graph language, down to the groups that the user has named."""
    step = naming.plan.part(index)
    if not isinstance(step, Gate) or step.name or len(step.items) > MOST_IN_WORDS:
        return naming.name(index)
    if not depth or index not in naming.told:
        return naming.name(index)
    items = [
        _spelled(naming, item, depth - 1) if count == 1 else f"{count} * {naming.name(item, count)}"
        for item, count in zip(step.items, step.counts, strict=True)
    ]
    return f"{step.rule}({', '.join([str(step.need), *items] if step.rule == 'k_of_n' else items)})"


def _copies(name: str, count: int) -> str:
    return name if count == 1 else f"{count:,} copies of {name}"


def _standby_item(item: Assembly, count: int) -> str:
    part = item.parts[item.root]
    if isinstance(part, Unit):
        return part.block if count > 1 else part.name
    return part.name or f"({listed([leaf.name for leaf in item.leaves])})"


def _standby_sentence(group: Standby, members: Sequence[str]) -> str:
    names = listed(list(map(_copies, members, group.counts)))
    spares = sum(group.counts) - group.need
    switch = f" Each changeover succeeds with probability {group.switch.text}." if group.switch else ""
    how = f"in standby: {group.need:,} at work and {spares:,} waiting to take over.{switch}"
    if group.exponent is not None:
        how = f"share a load, and {group.need:,} must work. Each failure puts more of it on those that are left."
    return f"{names} {how} The items depend on one another, so the group is solved as a whole."
