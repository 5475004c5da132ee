"""The closed form of any measure of a system."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import sympy
from sympy import Add, Expr, S

from rbd.errors import InputError, Unanswerable, nearest
from rbd.laws.law import LawSpec
from rbd.measures.formulas.closed_form import ClosedForm
from rbd.measures.formulas.flows import Flows, density_of
from rbd.measures.formulas.leaves import block_symbols, leaf_specs, notes_on_blocks, notes_on_counts
from rbd.measures.formulas.means import mean_life, mean_of_stages
from rbd.measures.formulas.symbols import parameter_symbols, with_plain_names
from rbd.measures.formulas.terms import multiplied_out, terms_expression
from rbd.measures.formulas.tidying import tidied, tidied_fraction, tidied_ratio
from rbd.measures.study import Study
from rbd.model.assembly import Gate
from rbd.remedies import Command, Option
from rbd.routing.problem import Problem
from rbd.structure.plan import Plan
from rbd.structure.symbolic.rules import plan_formula
from rbd.structure.symbolic.sheet import TIME, Nested, Sheet

LIFE_MEASURES = {"reliability": "P", "unreliability": "Q", "density": "f", "hazard": "h", "mttf": "MTTF"}
REPAIR_MEASURES = {
    "availability": "A",
    "unavailability": "U",
    "apparent_availability": "A_apparent",
    "utilisation": "K_use",
    "mean_up_time": "MUT",
    "mean_down_time": "MDT",
    "failure_frequency": "w",
    "point_availability": "A",
    "point_unavailability": "U",
    "operational_readiness": "K_ready",
    "failure_flow": "w",
    "expected_failures": "W",
}
SAFETY_MEASURES = {"pfd_avg": "PFD_avg", "pfh": "PFH"}
"""Each measure, with the letter that stands for it."""

MOST_HAZARDS_CANCELLED = 12

_OF_A_STATE = {name for name in LIFE_MEASURES | REPAIR_MEASURES if name.endswith(("reliability", "availability"))}
_TRANSIENT = (
    "point_availability",
    "point_unavailability",
    "operational_readiness",
    "failure_flow",
    "expected_failures",
)


def closed_form(
    study: Study, of: str = "reliability", terms: str = "time", numeric: bool = False, with_repair: bool = False
) -> ClosedForm:
    """One measure in terms of ``time`` and the parameters, or of the ``blocks``' own symbols ``p_NAME``.

    The cost is linear in the Plan. Only what a budget shows to be small is multiplied out or factored.
    """
    measure = _measure(of)
    if terms not in ("time", "blocks"):
        raise InputError(f"a formula cannot be in '{terms}'", "ask for it in time or in blocks")
    if (with_repair or measure not in _OF_A_STATE) and not study.coherent:
        asked = "the first failure with repair" if measure in _OF_A_STATE else measure.replace("_", "-")
        remedy = "a failure can make it work again; ask for its reliability or its availability"
        raise Unanswerable(f"{asked} has no meaning for a structure with 'not'", remedy)
    symbols = parameter_symbols(study.model, numeric)
    if study.model.phases:
        form = _of_mission(study, measure, terms, with_repair, symbols)
    elif terms == "blocks":
        form = _in_blocks(study, measure, with_repair)
    elif measure in SAFETY_MEASURES:
        from rbd.measures.formulas.periodic import periodic_formula

        form = periodic_formula(study, measure, SAFETY_MEASURES[measure], symbols)
    elif measure in REPAIR_MEASURES or with_repair:
        form = _from_chains(study, measure, symbols)
    elif not study.has_independent_leaves:
        form = _from_chains(study, measure, symbols, repair=False)
    else:
        form = _without_repair(study, measure, symbols)
    notes = form.notes + (() if numeric else notes_on_counts(study))
    return replace(form, nested=with_plain_names(form.nested, symbols), notes=notes)


def _measure(of: str) -> str:
    known = [name.replace("_", "-") for name in (*LIFE_MEASURES, *REPAIR_MEASURES, *SAFETY_MEASURES)]
    if of.replace("_", "-").lower() not in known:
        raise InputError(f"there is no formula of '{of}'", nearest(of, known) or f"choose from {', '.join(known)}")
    return of.replace("-", "_").lower()


def _probability(sheet: Sheet, root: Expr, failing: bool) -> Nested:
    """The terms of a small chance of failure nearly cancel, so for that a plain sum gets no preference."""
    return tidied(sheet, root, bonus=1) if failing else tidied(sheet, root)


def _of_mission(study: Study, measure: str, terms: str, with_repair: bool, symbols: Mapping[str, Expr]) -> ClosedForm:
    """The chance of getting through all phases."""
    from rbd.routing.missions.router import segmented

    if measure not in ("reliability", "unreliability") or with_repair:
        asked = "repair" if with_repair else measure.replace("_", "-")
        raise Unanswerable(f"there is no formula of {asked} with 'phases'", "ask for the mission's reliability")
    segments = segmented(study, phase=len(study.model.phases) - 1, in_time=False)
    notes = ["this is for the whole mission", *["repair is ignored"] * study.model.has_repair]
    if terms == "blocks":
        notes.append("each p is the chance that its block gets through the phases named, if it was sound before them")
        form = _in_blocks(segments, measure, with_repair)
        return replace(form, notes=tuple(notes))
    nested = _curve(segments, leaf_specs(segments), symbols, measure)
    return ClosedForm(LIFE_MEASURES[measure], None, nested, tuple(notes))


def _in_blocks(study: Problem, measure: str, with_repair: bool) -> ClosedForm:
    if measure not in ("reliability", "unreliability") or with_repair:
        asked = "a repaired system" if with_repair else measure.replace("_", "-")
        raise InputError(
            f"{asked} has no formula in the blocks' probabilities alone", f"ask for {Option('terms', 'time')}"
        )
    letter = LIFE_MEASURES[measure]
    sheet, failing = Sheet(letter), measure == "unreliability"
    leaves = {leaf: sheet.name(1 - chance if failing else chance) for leaf, chance in block_symbols(study).items()}
    nested = _probability(sheet, plan_formula(sheet, study.plan, leaves, failing), failing)
    return ClosedForm(letter, None, nested, notes_on_blocks(study))


def _without_repair(study: Study, measure: str, symbols: Mapping[str, Expr]) -> ClosedForm:
    specs = leaf_specs(study)
    timed = any(spec.timed for spec in specs.values())
    if not timed and measure not in ("reliability", "unreliability"):
        raise InputError(f"the model has no time in it, and so no {measure}", "give its blocks a rate or another law")
    nested = _mean(study, specs, symbols) if measure == "mttf" else _curve(study, specs, symbols, measure)
    notes = []
    if study.model.has_repair:
        counted, share = Option("with_repair", True), Option("of", "availability")
        notes.append(f"repair is ignored; {counted} counts it, and {share} gives the share of time up")
    if measure == "mttf" and isinstance(nested.expression, sympy.Integral):
        notes.append(f"the mean life has no short closed form, so its integral stands; {Command('eval')} evaluates it")
        if any(value.has(TIME) for _, value in nested.definitions):
            notes.append("the names under the integral are functions of t")
    return ClosedForm(LIFE_MEASURES[measure], TIME if timed and measure != "mttf" else None, nested, tuple(notes))


def _lives(
    sheet: Sheet, specs: Mapping[int, LawSpec], symbols: Mapping[str, Expr], failing: bool = False
) -> dict[int, Expr]:
    """A name on the sheet for each leaf's reliability, or its unreliability."""
    names: dict[int, Expr] = {}
    for spec in specs.values():
        if id(spec) not in names:
            reliability = spec.reliability(TIME, symbols)
            names[id(spec)] = sheet.name(1 - reliability if failing else reliability)
    return {leaf: names[id(spec)] for leaf, spec in specs.items()}


def _curve(study: Problem, specs: Mapping[int, LawSpec], symbols: Mapping[str, Expr], measure: str) -> Nested:
    failing = measure == "unreliability"
    sheet = Sheet("Q" if failing else "P")
    leaves = _lives(sheet, specs, symbols, failing)
    root = plan_formula(sheet, study.plan, leaves, failing)
    if measure in ("reliability", "unreliability"):
        return _probability(sheet, root, failing)
    if single := multiplied_out(sheet, root, most_terms=1):  # a series of any length: one exponential
        sheet, reliability = Sheet(), terms_expression(single)
        leaves = {0: (root := sheet.name(reliability))}
    flows = Flows(sheet, {leaf: density_of(sheet.values[leaf]) for leaf in dict.fromkeys(leaves.values())}, "f")
    if measure == "density":
        return tidied(sheet, flows.of(root))
    hazards = flows.hazards(root)
    if len(hazards) <= MOST_HAZARDS_CANCELLED:
        return sheet.condensed(Add(*(tidied_ratio(sheet, count * flow, factor) for count, flow, factor in hazards)))
    return sheet.condensed(Add(*(count * flow / factor for count, flow, factor in hazards)))


def _mean(study: Study, specs: Mapping[int, LawSpec], symbols: Mapping[str, Expr]) -> Nested:
    plan, sheet = study.plan, Sheet()
    if plan.root in specs and not (mean := specs[plan.root].mean(symbols)).has(sympy.Integral):
        return Nested(mean)
    leaves = _lives(sheet, specs, symbols)
    if len(plan.steps) == 1 and isinstance(gate := plan.steps[0], Gate) and len(set(leaves.values())) == 1:
        rate = next(iter(specs.values())).constant_rate(symbols)
        if rate is not None and rate != 0 and 0 < gate.need <= sum(gate.counts):
            return Nested(mean_of_stages(rate, gate.need, sum(gate.counts)))
    return mean_life(sheet, plan_formula(sheet, plan, leaves))


def _from_chains(study: Study, measure: str, symbols: Mapping[str, Expr], repair: bool = True) -> ClosedForm:
    """For blocks that are repaired, or that a common cause ties to part of a standby group."""
    from rbd.measures.formulas.chains import independent_modules, repair_formula

    letter = (LIFE_MEASURES | REPAIR_MEASURES)[measure]
    variable = TIME if measure in _TRANSIENT or (measure in LIFE_MEASURES and measure != "mttf") else None
    if modules := independent_modules(study, measure, symbols):
        planned = study.model.repair.planned_downtime
        nested = _from_independent_modules(*modules, measure, planned.symbolic(symbols) if planned else S.Zero)
        return ClosedForm(letter, variable, nested)
    found = repair_formula(study, measure, symbols, repair)
    note = f"the chain's roots have no short closed form, so this is the Laplace transform, in {found.laplace}"
    nested = Nested(found.expression, found.definitions)
    return ClosedForm(letter, found.laplace, nested, (note,)) if found.laplace else ClosedForm(letter, variable, nested)


def _from_independent_modules(
    plan: Plan, pairs: Mapping[int, tuple[Expr, Expr]], measure: str, planned: Expr
) -> Nested:
    """Where every leaf is repaired by itself, availability follows the rules of reliability."""
    failing = measure.endswith("unavailability")
    sheet = Sheet("U" if failing else "A")
    names: dict[tuple[Expr, Expr], Expr] = {}
    for up, flow in dict.fromkeys(pairs[leaf] for leaf in plan.used_leaves):
        names[up, flow] = sheet.name(tidied_fraction(1 - up) if failing else up, kind=flow)
    root = plan_formula(sheet, plan, {leaf: names[pairs[leaf]] for leaf in plan.used_leaves}, failing)
    if measure.endswith("availability"):
        return _probability(sheet, root, failing)
    frequency = Flows(sheet, {name: pair[1] for pair, name in names.items()}, "w").of(root)
    if measure in ("failure_frequency", "failure_flow"):
        return tidied(sheet, frequency)
    cycle = 1 + frequency * planned if measure == "utilisation" else frequency
    if cycle == 0:
        raise InputError(f"the system never fails, and so has no {measure.replace('_', ' ')}")
    return sheet.condensed(tidied_ratio(sheet, S.One - root if measure == "mean_down_time" else root, cycle))
