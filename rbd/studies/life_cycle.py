"""The copies, stocks and crews that give a plant its least life-cycle cost."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from rbd.display import number
from rbd.errors import InputError, LimitError
from rbd.estimates import weakest
from rbd.measures.catalogue import Query
from rbd.measures.cost import Prices, checked_span
from rbd.measures.study import Study
from rbd.model.ranges import value_in_range
from rbd.progress import task
from rbd.remedies import Option
from rbd.studies.allocation.designs import priced_blocks, with_copies, with_crews, with_stocks
from rbd.studies.allocation.pareto import COST_TOLERANCE
from rbd.studies.optimum import Optimum
from rbd.studies.search.coordinates import CoordinateSearch, Dimension, Point
from rbd.studies.search.trials import ScoredTrials
from rbd.studies.targets import read_target

_SHARE_FOR_A_DESIGN = 1 / 20


def least_life_cycle_cost(
    study: Study, over: float, budget: float | None, target: str | None, with_repair: bool, time_limit: float
) -> Optimum:
    """Whatever has a price is weighed; the rest stays as it is. A ``budget`` limits what is bought at the start."""
    study = study.varied(trial=True)
    model, unit, prices = study.model, study.model.time_unit, Prices(study)
    objective = Query("total_cost", checked_span(over))
    aims = [] if target is None else [read_target(target, unit, with_repair)]
    if any(not aim.relation for aim in aims):
        raise InputError(f"whole numbers cannot meet '{target}' exactly", "write it with >= or <=")
    blocks = priced_blocks(study) if any(part == "purchase" for part, _ in prices.of) else []
    present: dict[tuple[str, str], int] = {("copies", block.name): 1 for block in blocks}
    for part, name in prices.of:
        if part == "stock" and (stock := model.blocks[name].stock):
            present["stocks", str(name)] = int(value_in_range("count", stock.count, study.values))
        elif part == "crews":
            present["crews", name] = int(value_in_range("crews", model.repair.crew_counts[name], study.values))
    if not present:
        remedy = "give a block or its stock a cost, or the crews a wage, as in costs: {crews: 60/h}"
        raise InputError("no block, stock or crew has a price, so there is nothing to choose", remedy)
    study = study.varied(time_limit=max(time_limit * _SHARE_FOR_A_DESIGN, 1.0))
    keys = sorted(present, key=lambda key: key[0] == "copies")  # copies make the chains larger, so they come last

    def chosen(point: Point, kind: str) -> dict[str, int]:
        return {name: int(count) for (part, name), count in zip(keys, point, strict=True) if part == kind}

    def design(point: Point) -> Study:
        copied = with_copies(model, chosen(point, "copies"))
        return replace(study, model=with_crews(with_stocks(copied, chosen(point, "stocks")), chosen(point, "crews")))

    def affordable(point: Point) -> Study:
        found = design(point)
        if budget is not None and (bought := Prices(found).bought) > budget * (1 + COST_TOLERANCE):
            cause = f"the budget is {budget:g}, but one copy of each block already costs {bought:.12g}"
            raise InputError(cause, "the budget is for all copies and stocks, the first ones included")
        return found

    given = tuple(present[key] for key in keys)
    over_budget = budget is not None and prices.bought > budget
    start = tuple(0 if over_budget and key[0] == "stocks" else present[key] for key in keys)
    with task("Weighing designs") as advance:
        trials = ScoredTrials(study, (), time_limit, advance, affordable, objective, 1, aims)
        if not trials.score(start):
            raise trials.refusal or InputError("the life-cycle cost is undefined")
        search = CoordinateSearch(trials.score, [Dimension(whole=True)] * len(keys), start)
        search.minimise(thorough=False)
    best, (achieved, *met) = search.best, trials.readings[search.best]
    if (score := search.scores[best]) and score.shortfall:
        cause = f"no design was found that meets '{target}': the best gives {aims[0].query.shown(met[0], unit)}"
        if not search.finished or trials.limits:
            raise LimitError(f"{cause}; {_unfinished(search.finished, trials.limits)[0]}")
        raise InputError(cause, "ease the target, raise the budget, or give a price to what holds it back")
    before = trials.readings[given][0] if given in trials.readings else objective.read(study)
    kind = weakest(one.kind for one in (before, achieved, *met))
    notes = _unfinished(search.finished, trials.limits) + trials.notes[best]
    notes += ["designs were ranked by values with an error, so one within that error may be better"] * (kind != "exact")
    notes += [f"{aim.query} is {aim.query.shown(one, unit)}" for aim, one in zip(aims, met, strict=True)]
    return Optimum.of(
        copies=chosen(best, "copies"),
        cost=Prices(design(best)).bought,
        reliability=None,
        unreliability=None,
        t=None,
        optimal=False,
        measure=str(objective),
        achieved=achieved,
        before=before,
        _blocks=tuple(blocks),
        _change=f"{achieved.shown()}, from {before.shown()}",
        notes=tuple(notes),
        exact=kind == "exact",
        stocks=chosen(best, "stocks"),
        crews=chosen(best, "crews"),
        _before={key: count for key, count in present.items() if key[0] != "copies"},
        _bought=f"{number(Prices(design(best)).bought, 10)}, from {number(prices.bought, 10)}",
    )


def _unfinished(finished: bool, limits: Mapping[Point, LimitError]) -> list[str]:
    notes = [] if finished else [f"the search ran out of time; {Option('time_limit', own=True)} gives it longer"]
    return notes + [f"some designs were left out, since {error}" for error in list(limits.values())[:1]]
