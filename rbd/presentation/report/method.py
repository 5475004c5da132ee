"""How the figures were found, and what they rest on."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from rbd.display import Table, counted, listed
from rbd.measures.catalogue import has_down_time, is_repaired, is_timed
from rbd.measures.safety.assessment import Safety
from rbd.model.model import Call, Description, Model
from rbd.presentation.diagram.captions import Captions
from rbd.presentation.headline import LIFE
from rbd.presentation.report.analysis import Analysis
from rbd.presentation.report.parts import Part, Points, Words
from rbd.routing.findings import ERROR_WORDS

MOST_ROWS = 60

_REDUCTION = "Series, parallel and k-of-n groups are replaced by quasi-elements, one after another."
_STRUCTURES = {
    "pivot": f"{_REDUCTION} What cannot be reduced is expanded on a special element, by the rule of total probability.",
    "diagram": f"{_REDUCTION} What cannot be reduced is solved by a binary decision diagram.",
}
_OF_BLOCKS: list[tuple[Callable[[Description], object], str]] = [
    (lambda block: block.restoration, "A repair of {} leaves some of its age (Kijima's second model)."),
    (lambda block: block.replace, "Planned replacement makes {} as good as new, and its duration counts as down time."),
    (
        lambda block: block.stock,
        "A repair of {} takes a part from the stock, or waits for one. Each failure orders one.",
    ),
    (lambda block: block.hidden, "Some failures of {} stay hidden until they are found; their repair starts then."),
]
_OF_GROUPS = {
    "standby": "A spare fails only at its idle rate, and takes over at once; if it cannot, the group fails.",
    "sharing": "The survivors of a group that shares a load age faster.",
    "not": "Some block passes the signal only while another does not, so a failure can make the system work again.",
}


def method_section(analysis: Analysis) -> Iterator[Part]:
    lead = analysis.lead
    if plan := analysis.plan:
        size = f" The diagram has {counted(analysis.bdd_nodes, 'node')}." * bool(analysis.bdd_nodes)
        rare = "The structure is solved with no rare-event approximation."
        integral = " The mean life is the integral of the reliability, taken numerically."
        integral *= analysis.kind is LIFE and analysis.t is not None
        yield Words(f"{_STRUCTURES.get(plan.method, _REDUCTION)}{size} {rare}{integral}")
    if lead and lead.routes:
        rows = [
            (one.module, one.solver, ERROR_WORDS[one.error], _effort(one.states, one.samples))
            for one in lead.routes[:MOST_ROWS]
        ]
        title = "The independent modules of the system, and how each is solved"
        yield Table(("Module", "Solver", "Answer", "Size"), rows, title, text_columns=4)
    if isinstance(lead, Safety):
        yield Words("The assumptions stand with the figures, under “Safety function”.")
    else:
        yield Points(list(assumptions(analysis)), "Assumptions")


def _effort(states: int, samples: int) -> str:
    return counted(samples, "sample") if samples else counted(states, "state") if states else ""


def assumptions(analysis: Analysis) -> Iterator[str]:
    """The weightiest first."""
    model, study = analysis.model, analysis.study
    if isinstance(analysis.lead, Safety):
        yield from analysis.lead.assumptions
        return
    if study.mode == "short":
        yield (
            "The failure mode is the short circuit: the system fails when shorted blocks alone form a path. "
            "“Works” means “is not shorted”, so series and parallel change places in the steps."
        )
    if model.phases:
        yield "Each phase's diagram must work throughout that phase. Blocks keep their state from phase to phase."
        yield "A block ages in every phase, needed or not, at its hazard times that phase's factor."
    captions = Captions(model, study.values)
    graphs = (model.graph, *model.subsystems.values(), *(phase.graph for phase in model.phases))
    calls = [item for graph in graphs for item in graph.items if isinstance(item, Call)]
    functions, causes = {call.function for call in calls}, model.common_causes if study.mode == "open" else ()
    repaired = not analysis.kind.is_of_life and is_repaired(model)
    ties = ["in standby groups"] * ("standby" in functions) + ["where they share a load"] * ("sharing" in functions)
    ties += [f"for {counted(len(causes), 'common cause')}"] * bool(causes)
    yield "Blocks fail independently of one another" + (f", except {listed(ties)}." if ties else ".")
    if repaired:
        yield from _of_repair(model, captions.crews())
    elif not analysis.kind.is_of_life and has_down_time(model):
        yield "Each block is up for a given share of the time. How often it fails is not known."
    else:
        yield "Repair is left aside." if model.has_repair else "Nothing is repaired."
        yield from ["Every block is new at t = 0."] * is_timed(model)
    yield from (words for function, words in _OF_GROUPS.items() if function in functions)
    if repaired and any(call.failback for call in calls):
        yield "With fail-back, a repaired item takes over again from its spare, without risk."
    for cause in causes[:MOST_ROWS]:
        members = listed(cause.blocks) if cause.blocks[1:] else f"the copies of {cause.blocks[0]}"
        yield f"A common cause fails {members} together, with {captions.common_cause(cause)}."
    if any(block.capacity for block in model.blocks.values()):
        yield "A working block carries its whole capacity, and a failed one nothing. Nothing is stored along the way."
    yield "A block either works or has failed. Wires, junctions and voters never fail."


def _of_repair(model: Model, crews: list[str]) -> Iterator[str]:
    order = "by priority" if any(block.priority for block in model.blocks.values()) else "first come first served"
    yield f"Repairs wait for a free crew, {order}. Crews: {listed(crews)}." if crews else "No repair waits for a crew."
    if not any(block.restoration for block in model.blocks.values()):
        yield "A repaired block is as good as new."
    stopped = model.repair.stopped_while_down
    yield f"While the system is down, {'nothing ages or fails' if stopped else 'the working blocks go on failing'}."
    for holds, words in _OF_BLOCKS:
        if names := [name for name, block in model.blocks.items() if holds(block)]:
            yield words.format(listed(names))
