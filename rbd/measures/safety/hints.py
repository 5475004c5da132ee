"""Notes on hidden failures that are probably not modelled as they were meant."""

from __future__ import annotations

from collections.abc import Iterator

from rbd.display import brief, number
from rbd.expressions.units import length_in
from rbd.measures.safety.integrity import never_restored
from rbd.measures.study import Study
from rbd.model.assembly import Gate, Unit, items_of, units_of
from rbd.model.model import StateGraph
from rbd.remedies import Command, Option

LONG_DAYS = 7
LONG_REPAIRS = 20
"""A time to detection is long from a week on; in a unit of the user's own, from so many repair times."""


def periodic_in_disguise(study: Study) -> Iterator[str]:
    """A random time to detection lets redundant blocks wait independently, which tests on one day do not."""
    modules, floats, day = study.router.modules, study.floats, length_in("d", study.model.time_unit)
    waits = {
        name: wait
        for name, block in modules.blocks.items()
        if block.detection and not block.tests and floats.rate(block.detection)
        if (wait := floats.mean(block.detection))
        >= (LONG_DAYS * day if day else LONG_REPAIRS * floats.mean(block.repair or block.detection))
    }
    if not waits:
        return
    series = modules.series()
    alone = {part for index in items_of(series.parts[series.root]) if isinstance(part := series.parts[index], Unit)}
    redundant = (unit.block for part in series.parts for unit in units_of(part) if unit not in alone)
    if name := next((block for block in redundant if block in waits), None):
        yield (
            f"the hidden failures of '{name}' are found after a random time; if they are found by a periodic test, "
            f"this understates the down time of a redundant group, so write test: {number(2 * waits[name])} "
            "(the period) in place of the time to detection"
        )


def nothing_hidden(study: Study) -> Iterator[str]:
    blocks = study.router.modules.blocks.values()
    if any(block.repair for block in blocks) and not any(
        block.hidden or isinstance(block.life, StateGraph) for block in blocks
    ):
        yield (
            "no block has a test or hidden failures, so every failure counts as noticed at once; "
            "for those that only a proof test finds, PFDavg is far higher: add for example test: 1y"
        )


def without_a_rate(study: Study) -> Iterator[str]:
    blocks = study.router.modules.blocks
    if given := [name for name, one in blocks.items() if not (isinstance(one.life, StateGraph) or one.life.timed)]:
        yield f"a constant probability has no failure rate, so PFH and its SIL leave out {brief(given)}"


def mended_at_once(study: Study) -> Iterator[str]:
    modules = study.router.modules
    names = [name for name, block in modules.blocks.items() if block.lambda_s and not block.repair]
    if names and any(isinstance(part, Gate) and part.rule == "k_of_n" for part in modules.written.parts):
        yield (
            f"the safe failures of {brief(names)} take no time to repair, so in a voted group no two meet; "
            "add mttr, or the spurious trip rate is too low"
        )


def down_for_good(study: Study) -> Iterator[str]:
    for name, block in study.router.modules.blocks.items():
        if not isinstance(block.life, StateGraph) and (cause := never_restored(block, study.values)):
            advice = f"{Command('safety', Option('over', '15y'))} gives the mean over the life of a plant"
            yield f"block '{name}': {cause[0]}, so in the steady state it is down for good; {advice}"
            return
