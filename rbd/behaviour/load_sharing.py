"""Load sharing: all n items of a group work, and while m of them are up, each ages (n/m)^exponent times as fast."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from rbd.behaviour.draft import Context, Site
from rbd.behaviour.form import APPARENTLY_UP, UP, Component, Copies
from rbd.behaviour.lumping import queued_by
from rbd.behaviour.structure import Compiled, label
from rbd.behaviour.terms import Select, Total, Within, all_of, sum_of
from rbd.laws.family import FACTOR
from rbd.model.assembly import Assembly, Standby
from rbd.model.naming import is_group_name

FEATURES = {"standby.exponent"}


def load_sharing(
    group: Standby, context: Context, site: Site, compile_item: Callable[[Assembly, Site], Compiled]
) -> Compiled:
    """An item whose failure is hidden carries no load."""
    assert group.exponent is not None
    size, level = sum(group.counts), site.level + 1
    exponent, survivors = context.arithmetic.value("exponent", FACTOR, group.exponent), f"survivors {level}"
    speeds = tuple(size**exponent / max(count, 1) ** exponent for count in range(size + 1))
    inside = site._replace(load=all_of(site.load, Select(survivors, speeds)), level=level)
    runs: list[Copies] = []
    for assembly, count in zip(group.items, group.counts, strict=True):
        item = compile_item(assembly, inside).copies
        run = replace(item, count=count, ordered=bool(item.component.children and queued_by(item.component)))
        run = replace(run, names=(run.name,))
        if context.lump and runs and not run.ordered and runs[-1].component == run.component:
            runs[-1] = replace(runs[-1], count=runs[-1].count + count, names=(*runs[-1].names, *run.names))
        else:
            runs.append(run)
    up, apparently_up = (sum_of(*(Total(place, view) for place in range(len(runs)))) for view in (UP, APPARENTLY_UP))
    definitions = (
        (survivors, up),
        (UP, Within(survivors, group.need)),
        (APPARENTLY_UP, Within(apparently_up, group.need)),
    )
    name = label("sharing", runs) if is_group_name(group.name) else group.name
    return Compiled(Copies(Component(definitions=definitions, children=tuple(runs)), names=(name,)), False)
