"""The first screen: the answer, its error, the three biggest contributors, and the assumptions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate

from rbd.display import listed
from rbd.errors import RBDError
from rbd.estimates import weakest
from rbd.measures.availability import Availability
from rbd.measures.capacity import Capacity
from rbd.measures.reliability import Evaluation
from rbd.measures.safety.assessment import Safety
from rbd.model.naming import original
from rbd.presentation.report.analysis import Analysis, Lead
from rbd.presentation.report.life import life_answer
from rbd.presentation.report.method import assumptions
from rbd.presentation.report.mission import mission_answer
from rbd.presentation.report.parts import Beside, Caveat, Part, Points, Verdict, sentence
from rbd.presentation.report.production import production_answer
from rbd.presentation.report.rankings import contributors
from rbd.presentation.report.repair import repair_answer
from rbd.presentation.report.safety import safety_answer, safety_contributors
from rbd.presentation.report.uncertainty import uncertainty_answer
from rbd.remedies import Shortfall

MOST_ASSUMPTIONS = 8
MOST_NAMES = 6
ROOM_FOR_ASSUMPTIONS = 700
"""In letters."""

_ERRORS = {
    "exact": ("Exact", "Nothing is simulated or approximated."),
    "bounds": ("Proven bounds", "The true values lie within the brackets."),
    "ci": ("Simulated", "The brackets are 95% confidence intervals."),
}


def summary_section(analysis: Analysis) -> Iterator[Part]:
    lead = analysis.lead
    if lead:
        yield from _answer(analysis, lead)
        yield _verdict(analysis, lead)
        try:
            yield from uncertainty_answer(analysis)
        except RBDError:
            yield Caveat("Some parameters are uncertain, and these figures are at their best estimates.")
    missed = [note for note in (lead.notes if lead else ()) if isinstance(note, Shortfall)]
    yield from (Caveat(sentence(note)) for note in (*analysis.caveats, *missed))
    left: list[Part] = []
    with suppress(RBDError):
        left += safety_contributors(lead) if isinstance(lead, Safety) and lead.parts[1:] else contributors(analysis)
    with suppress(RBDError):
        left += _single_points(analysis)
    yield Beside(left, [_assumptions(analysis)])


def _answer(analysis: Analysis, lead: Lead) -> Iterator[Part]:
    if isinstance(lead, Evaluation):
        return mission_answer(analysis, lead)
    if isinstance(lead, Safety):
        return safety_answer(analysis, lead)
    if isinstance(lead, Capacity):
        return production_answer(analysis, lead)
    return repair_answer(analysis, lead) if isinstance(lead, Availability) else life_answer(analysis, lead)


def _verdict(analysis: Analysis, lead: Lead) -> Verdict:
    kind = weakest(route.error for route in lead.routes)
    word, meaning = _ERRORS[kind]
    solvers = listed(list(dict.fromkeys(route.solver for route in lead.routes)))
    seed = f" The seed is {analysis.study.seed}." * (kind == "ci")
    return Verdict(kind, word, f"{meaning} Solved by: {solvers}.{seed}" if solvers else meaning)


def _assumptions(analysis: Analysis) -> Points:
    told = list(assumptions(analysis))
    room = sum(used <= ROOM_FOR_ASSUMPTIONS for used in accumulate(map(len, told[:MOST_ASSUMPTIONS])))
    section = "Safety function" if isinstance(analysis.lead, Safety) else "Method and assumptions"
    more = f"{len(told) - room} more stand under “{section}”."
    return Points([*told[:room], more] if told[room + 1 :] else told, "Assumptions")


def _single_points(analysis: Analysis) -> Iterator[Part]:
    cuts = analysis.cuts
    if cuts.single_points:
        names = cuts.labels.of(cuts.single_points)
        title = f"Single points of failure: {len(names):,}"
        if len(names) > MOST_NAMES:
            kinds = Counter(original(name) for name in names)
            names = tuple(kind + f" ({count:,})" * (count > 1) for kind, count in kinds.items())
        yield Points([f"{listed(names)}."], title, bullets=False)
    elif () not in cuts.sets and analysis.coherent:
        yield Points(["There is none."], "Single points of failure", bullets=False)
