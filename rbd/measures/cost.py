"""What a plant costs: for each unit of time in the long run, and in all over a span from new.

A price is paid for each of the rewards that the router gives, so the cost has whichever route those have.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from rbd.behaviour.form import FAILURES
from rbd.behaviour.proof_tests import TEST_COST
from rbd.behaviour.replacement import REPLACEMENTS
from rbd.behaviour.stocks import DEMANDS, SHORTAGES
from rbd.display import Table, number
from rbd.errors import InputError, Mistakes, Unanswerable
from rbd.estimates import Estimate, Estimated, total
from rbd.expressions import Expression
from rbd.expressions.units import length_in
from rbd.measures.availability import require_repairs
from rbd.measures.study import Study
from rbd.measures.upkeep import NOTHING, BlockUpkeep, census, fill_rate, upkeep_of, upkeep_table
from rbd.model.ranges import value_in_range
from rbd.records import Result
from rbd.remedies import Option
from rbd.routing.findings import Findings, Route, described

PARTS = ("purchase", "stock", "repairs", "replacements", "tests", "crews", "downtime")
_REWARDS = {"repairs": FAILURES, "replacements": REPLACEMENTS, "tests": TEST_COST}
_PAID_ONCE = ("purchase", "stock")

Bill = dict[tuple[str, str], Estimate]
"""By part, and by block or crew; the down time is nobody's, and has the empty name."""


@dataclass(frozen=True)
class CostPart(Estimated):
    """One kind of cost. Its ``share`` is of the ``total``, or without a span of the ``cost_rate``."""

    name: str
    cost_rate: float
    total: float | None
    share: float | None


@dataclass(frozen=True)
class BlockCost(BlockUpkeep):
    """A block's upkeep, with the cost of its purchase, stock, repairs, replacements and tests."""

    cost_rate: float
    total: float | None
    share: float | None


@dataclass(frozen=True)
class Cost(Estimated, Result):
    """What a plant costs, as ``System.cost`` gives it.

    Attributes
    ----------
    cost_rate : float
        For each unit of time in the long run, not discounted, and without what is bought once.
    total : float or None
        The present value of all costs over the span from new, with the blocks and their stocks bought at its start.
    over : float or None
        The span.
    discount : float
        The continuous rate, for each unit of time.
    parts : tuple of CostPart
        Those that have a price among ``purchase``, ``stock``, ``repairs``, ``replacements``, ``tests``, ``crews`` and
        ``downtime``: ``name``, ``cost_rate``, ``total`` and ``share``.
    blocks : tuple of BlockCost
        The dearest first: ``name``, ``copies``, ``failure_frequency``, ``replacement_frequency``,
        ``expected_failures``, ``unavailability``, ``fill_rate``, ``cost_rate``, ``total`` and ``share``.
    method : str
        The weightiest of the solvers in ``routes``.
    exact : bool
        If it is false, each inexact ``KEY`` has ``KEY_bounds`` (proven) or ``KEY_ci`` (95%).
    time_unit : str
    notes : tuple of str
    routes : tuple of Route

    Examples
    --------
    >>> import rbd
    >>> pump = "{mttf: 90, mttr: 10, repair_cost: 200}"
    >>> cost = rbd.loads("{blocks: {pump: %s}, graph: pump, costs: {downtime: 30}}" % pump).cost()
    >>> [(part.name, round(part.cost_rate, 9)) for part in cost.parts]
    [('repairs', 2.0), ('downtime', 3.0)]
    """

    cost_rate: float
    total: float | None
    over: float | None
    discount: float
    parts: tuple[CostPart, ...]
    blocks: tuple[BlockCost, ...]
    method: str
    exact: bool
    time_unit: str
    notes: tuple[str, ...] = ()
    routes: tuple[Route, ...] = ()

    def records(self) -> Iterable[object]:
        """The parts, and their sum."""
        whole = {key: self.estimate(key) for key in ("cost_rate", "total")}
        return [*self.parts, CostPart.of(name="all", **whole, share=1.0)]

    def tables(self, title: str | None = None) -> list[Table]:
        """The sums, the parts and the dearest blocks."""
        unit = self.time_unit
        rows = [("Cost rate", self.shown("cost_rate", unit=f"per {unit}"))]
        if (year := length_in("y", unit)) and unit != "y":
            rows.append(("In a year", self.estimate("cost_rate").through(float(year).__mul__).shown()))
        if self.over is not None:
            rows.append(
                (f"{'Present value' if self.discount else 'Total'} of {number(self.over)} {unit}", self.shown("total"))
            )
        columns = [(f"Cost per {unit}", "cost_rate"), *[("Total", "total")] * (self.over is not None)]
        parts = [
            [part.name.capitalize(), *(part.shown(key) for _, key in columns), f"{part.share or 0:.1%}"]
            for part in self.parts
        ]
        tables = [
            Table((), [*rows, ("Method", described(self.routes))], f"{title}, cost" if title else "Cost"),
            Table(("Part", *(heading for heading, _ in columns), "Share"), parts, text_columns=1),
        ]
        return [*tables, upkeep_table(self.blocks, self.over, unit, columns)] if self.blocks else tables


def cost(study: Study, over: float | None = None) -> Cost:
    """The long run, and with ``over`` also that span from new."""
    study.refuse_phases("the cost of running")
    prices, router = Prices(study), study.router
    long_run = router.rewards(wanted=prices.rewards or [FAILURES])
    asked = [long_run]
    rates = prices.bill(None, asked, long_run)
    totals = None if over is None else prices.bill(checked_span(over), asked)
    span = None if over is None else router.rewards(over, wanted=prices.rewards or [FAILURES])
    asked += [span] if span else []
    whole = total((rates if totals is None else totals).values())

    def figures(side: int) -> dict[str, dict[str, Estimate | float | None]]:
        by_rate, by_total = _summed(rates, side), _summed(totals or {}, side)
        shares = by_rate if totals is None else by_total
        return {
            name: {
                "cost_rate": by_rate.get(name, NOTHING),
                "total": None if totals is None else by_total.get(name, NOTHING),
                "share": shares.get(name, NOTHING).value / whole.value if whole.value else None,
            }
            for name in {*by_rate, *by_total}
        }

    parts, of_blocks = figures(0), figures(1)
    free = {"cost_rate": 0.0, "total": None if totals is None else 0.0, "share": 0.0}
    upkeep = upkeep_of(study, long_run, span)
    blocks = [BlockCost.of(**row, **of_blocks.get(str(row["name"]), free)) for row in upkeep]
    notes = [note for one in asked for note in one.notes]
    return Cost.of(
        cost_rate=total(rates.values()),
        total=None if totals is None else whole,
        over=over,
        discount=prices.discount,
        parts=tuple(CostPart.of(name=name, **parts[name]) for name in PARTS if name in parts),
        blocks=tuple(sorted(blocks, key=lambda block: -(block.share or 0.0))),
        method=next((one for one in asked if not one.exact), long_run).method,
        exact=all(one.exact for one in asked),
        time_unit=study.model.time_unit,
        notes=tuple(dict.fromkeys([*notes, *_left_out(study, prices, over)])),
        routes=tuple(dict.fromkeys(route for one in asked for route in one.routes)),
    )


def read(study: Study, name: str, argument: float | None, with_repair: bool) -> tuple[Estimate, list[Findings]]:
    """One measure of the catalogue."""
    asked: list[Findings] = []
    if name != "fill_rate":
        return total(Prices(study).bill(None if argument is None else checked_span(argument), asked).values()), asked
    if not (stocked := [name for name, block in study.router.modules.blocks.items() if block.stock]):
        raise Unanswerable("there is no fill_rate, as no block has a stock", "add stock: {count: 2, lead_time: 30 d}")
    require_repairs(study)
    found = study.router.rewards(wanted=[DEMANDS, SHORTAGES])
    return fill_rate(found, stocked), [found]


def checked_span(over: float) -> float:
    if not 0 < over < math.inf:
        raise InputError(f"the span is {over:g}", "give a finite time above 0, such as 20y")
    return over


class Prices:
    """The model's prices at the parameters' values: by part, and by block or crew."""

    def __init__(self, study: Study) -> None:
        require_repairs(study)
        self._study, model, mistakes = study, study.model, Mistakes(study.model.file)
        self.of: dict[tuple[str, str], float] = {}
        self.discount = 0.0
        blocks = study.router.modules.blocks
        copies = census(study) if any(block.cost for block in blocks.values()) else {}
        for name, block in blocks.items():
            with mistakes.at(block.line, f"block '{name}'"):
                self._add("purchase", name, "cost", block.cost, copies.get(name, 0))
                self._add("repairs", name, "repair_cost", block.repair_cost)
                self._add("replacements", name, "cost", block.replace.cost if block.replace else None)
                if block.stock:
                    self._add("stock", name, "cost", block.stock.cost, self._value("count", block.stock.count))
                if any(test.cost for test in block.tests):
                    self.of["tests", name] = 1.0  # its reward is money already
        with mistakes.at(element="costs"):
            wages = dict(model.costs.crews)
            for trade, count in model.repair.crew_counts.items():
                self._add("crews", trade, "wage", wages.get(trade, wages.get("")), self._value("crews", count))
            self._add("downtime", "", "downtime", model.costs.downtime)
            self.discount = self._value("discount", model.costs.discount) if model.costs.discount else 0.0
        mistakes.raise_if_any()
        if not self.of:
            remedy = "give blocks a cost or a repair_cost, or add costs: {downtime: 500}"
            raise Unanswerable("nothing in the model has a price", remedy)

    def _value(self, key: str, expression: Expression) -> float:
        return value_in_range(key, expression, self._study.values)

    def _add(self, part: str, name: str, key: str, price: Expression | None, count: float = 1) -> None:
        if price:
            self.of[part, name] = self._value(key, price) * count

    @property
    def rewards(self) -> list[str]:
        """Those that have a price."""
        return sorted({_REWARDS[part] for part, _ in self.of if part in _REWARDS})

    @property
    def bought(self) -> float:
        """The blocks and their stocks."""
        return math.fsum(price for (part, _), price in self.of.items() if part in _PAID_ONCE)

    def bill(self, span: float | None, asked: list[Findings], earned: Findings | None = None) -> Bill:
        """For a unit of time in the long run, or for a span. ``asked`` gets what the router is asked for it."""
        router, discount = self._study.router, 0.0 if span is None else self.discount
        worth = 1.0 if span is None else -math.expm1(-discount * span) / discount if discount else span
        amounts = {"crews": Estimate(worth), **dict.fromkeys(_PAID_ONCE, Estimate(float(span is not None)))}
        if self.rewards and not earned:
            asked.append(earned := router.rewards(span, discount, self.rewards))
        if self.of.get(("downtime", "")):
            asked.append(found := router.steady() if span is None else router.span(span, discount=discount))
            amounts["downtime"] = found["unavailability"].through(worth.__mul__)
        rewards = earned.rewards if earned else {}
        return {
            (part, name): (amounts.get(part) or rewards.get((_REWARDS.get(part, ""), name), NOTHING)).through(
                price.__mul__
            )
            for (part, name), price in self.of.items()
            if span is not None or part not in _PAID_ONCE
        }


def _summed(bill: Mapping[tuple[str, str], Estimate], side: int) -> dict[str, Estimate]:
    """By part, or by block."""
    terms: dict[str, list[Estimate]] = {}
    for key, amount in bill.items():
        if not side or key[0] not in ("crews", "downtime"):
            terms.setdefault(key[side], []).append(amount)
    return {name: total(some) for name, some in terms.items()}


def _left_out(study: Study, prices: Prices, over: float | None) -> Iterator[str]:
    if over is None and (prices.bought or prices.discount):
        what = ["purchases"] * bool(prices.bought) + ["discounting"] * bool(prices.discount)
        yield f"the cost rate leaves out {' and '.join(what)}; {Option('over', '20y')} gives the life-cycle cost"
    if study.model.repair.planned_downtime and ("downtime", "") in prices.of:
        yield "planned_downtime is not charged as down time"
