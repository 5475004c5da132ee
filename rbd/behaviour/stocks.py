"""A stock of parts for all copies of a block: each failure orders one, and its repair waits until there is one."""

from __future__ import annotations

from rbd.behaviour.draft import AT_ONCE, CONDITION, Draft, weighted
from rbd.behaviour.form import (
    Add,
    Clock,
    Component,
    Copies,
    Count,
    Immediate,
    Join,
    Phrase,
    Rate,
    Served,
    Set,
    Transition,
    surely,
)
from rbd.behaviour.terms import Within, all_of, negation
from rbd.laws.law import LawSpec
from rbd.model.ranges import value_in_range

FEATURES = {"stock", "stock.count", "stock.lead_time"}
DEMANDS, SHORTAGES = "demands", "shortages"
"""The tallies of the parts that are asked for, and of those that are not on the shelf then."""
DELIVERY = "delivery"
_ON_ITS_WAY = "on its way"


def wait_for_part(draft: Draft) -> None:
    """The part comes before the crew, so that no crew stands idle beside a block that it cannot repair."""
    stock = draft.description.stock
    if not (draft.context.repair and stock):
        return
    shelf, ordered = f"parts for {draft.block}", f"orders for {draft.block}"
    count = int(value_in_range("count", stock.count, draft.context.values))
    draft.context.resources[shelf] = _store(draft, shelf, ordered, count, stock.lead_time)
    asking, waiting = draft.condition("asks for a part"), draft.condition("waits for a part")
    shortage = surely(Set(CONDITION, waiting), Count(SHORTAGES))
    draft.add("shortage", all_of(draft.is_in(asking), negation(shelf)), Immediate(AT_ONCE - 2), shortage)
    draft.add("part", Within(shelf, 1), Served(shelf), weighted(1, draft.noticed, Add(shelf, -1)))
    draft.noticed = surely(Set(CONDITION, asking), Join(shelf), Add(ordered, 1), Count(DEMANDS))


def _store(draft: Draft, shelf: str, ordered: str, count: int, lead_time: LawSpec) -> Component:
    """Exponential orders need only be counted. Any other has a clock, and so a component, of its own."""
    variables = (shelf, count), (ordered, 0)
    phrases = (Phrase(Within(shelf, 0, count - 1), f" of {count} × {draft.block} in stock", count=shelf, named=False),)
    if (rate := draft.arithmetic.rate(lead_time)) is not None:
        arrival = Transition(Within(ordered, 1), Rate(rate, ordered), surely(Add(ordered, -1), Add(shelf, 1)), DELIVERY)
        return Component(variables, transitions=(arrival,), phrases=phrases)
    placed = surely(Set(_ON_ITS_WAY, 1), Add(ordered, -1))
    transitions = (
        Transition(all_of(negation(_ON_ITS_WAY), Within(ordered, 1)), Immediate(AT_ONCE - 2), placed, "order"),
        Transition(_ON_ITS_WAY, Clock("lead time", lead_time), surely(Set(_ON_ITS_WAY, 0), Add(shelf, 1)), DELIVERY),
    )
    order = Component(((_ON_ITS_WAY, 0),), transitions=transitions, phrases=(Phrase(_ON_ITS_WAY, " on its way"),))
    most = count + draft.context.census[draft.block]
    return Component(variables, children=(Copies(order, most, names=(f"part for {draft.block}",)),), phrases=phrases)
