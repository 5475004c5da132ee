"""What went into a report: the blocks' data, the parameters, the method and the assumptions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rbd.display import Table, counted, number
from rbd.model.assembly import Standby
from rbd.model.model import Model
from rbd.presentation.diagram.captions import Captions, law_caption
from rbd.presentation.explain.elements import keys_in_words
from rbd.presentation.explain.steps import listed
from rbd.presentation.report.parts import Part, Points, Remark, Words
from rbd.presentation.report.subject import Subject

MOST_ROWS = 60

_NOT_IN_A_CAPTION = ("mixture", "stages", "states", "short", "repair", "hidden", "detection_time", "detection", "test")
_REDUCTION = "Series, parallel and k-of-n groups are replaced by quasi-elements, one after another."
_METHODS = {
    "decompose": _REDUCTION,
    "pivot": f"{_REDUCTION} What cannot be reduced is expanded on a special element, by the rule of total probability.",
    "diagram": f"{_REDUCTION} What cannot be reduced is solved by a binary decision diagram.",
    "markov": "A common cause ties a standby group to other blocks, so they are solved together, as a Markov chain.",
}


def described(model: Model, block: str) -> str:
    """All the reliability data of a block, on one line."""
    keys = model.blocks[block].keys
    more = keys_in_words({key: keys[key] for key in _NOT_IN_A_CAPTION if key in keys}, depth=4)
    return ", ".join(filter(None, [*law_caption(keys, model.time_unit), more])) or "no law given"


def data_section(subject: Subject) -> Iterator[Part]:
    model, values = subject.model, subject.study.values
    words = {one: described(model, name) for one, name in {one: name for name, one in model.blocks.items()}.items()}
    alike = defaultdict(list)
    for name, description in model.blocks.items():
        alike[words[description]].append(f"{name} ({description.label})" if description.label else name)
    yield from _abridged(("Blocks", "Data"), [(listed(names), data) for data, names in alike.items()], "The blocks")
    parameters = [(name, number(values[name]) if name in values else "no value") for name in model.parameters]
    yield from _abridged(("Parameter", "Value"), parameters, f"The parameters, with time in {model.time_unit}")
    yield from (Remark(f"Warning: {replace(one, file=None, line=None)}.") for one in subject.study.warnings[:MOST_ROWS])


def method_section(subject: Subject) -> Iterator[Part]:
    method, nodes = subject.plan.method if subject.plan else "markov", subject.bdd_nodes
    size = f" The diagram has {counted(nodes, 'node')}." if nodes else ""
    integral = " The mean life is the integral of the reliability, taken numerically." * (subject.t is not None)
    exact = "The structure is solved exactly, with no simulation and no rare-event approximation."
    yield Words(f"{_METHODS[method]}{size} {exact}{integral}")
    yield Points(list(_assumptions(subject)))


def _abridged(header: tuple[str, str], rows: list[tuple[str, str]], title: str) -> Iterator[Table]:
    if rows:
        cut = f": the first {MOST_ROWS} of {len(rows):,} rows" if len(rows) > MOST_ROWS else ""
        yield Table(header, rows[:MOST_ROWS], title + cut, text_columns=2)


def _assumptions(subject: Subject) -> Iterator[str]:
    model, study = subject.model, subject.study
    standby = not subject.plan or any(isinstance(leaf, Standby) for leaf in subject.leaves)
    causes = model.common_causes if study.mode == "open" else ()
    yield "A block either works or has failed. Wires, junctions and voters never fail."
    if study.mode == "short":
        yield (
            "The failure mode is the short circuit: the system fails when shorted blocks alone form a path. "
            "“Works” means “is not shorted”, so series and parallel change places in the steps."
        )
    exceptions = ["in standby groups"] * standby + ["for the common causes below"] * bool(causes)
    yield "Blocks fail independently of one another" + (f", except {' and '.join(exceptions)}." if exceptions else ".")
    for cause in causes[:MOST_ROWS]:
        yield f"A common cause fails {listed(cause.blocks)} together, with {Captions(model, {}).common_cause(cause)}."
    if standby:
        yield (
            "A waiting spare fails only at its idle rate, and takes over at once. "
            "A changeover that does not succeed fails the group."
        )
    if subject.t is not None:
        yield "Every block is new at t = 0."
    if subject.repaired:
        yield "Reliability, mean life, cut sets and importance leave repair aside. Availability counts it."
        yield _repair_policy(model)
    else:
        yield "Nothing is repaired."


def _repair_policy(model: Model) -> str:
    crews, stopped = model.repair.crews, model.repair.stopped_while_down
    queue = f"Repair crews: {crews.text}, first come first served." if crews else "No repair has to wait for a crew."
    down = "nothing fails" if stopped else "the working blocks go on failing"
    return f"A repaired block is as good as new. {queue} While the system is down, {down}."
