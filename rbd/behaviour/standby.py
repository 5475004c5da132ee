"""A standby group: items on duty, spares that wait, and a changeover that can fail.

An item stays on duty until it is known to be down, and works while it really holds. A changeover that has failed is
not tried again until a repair in the group ends; then every vacancy is filled without risk, first by the item that has
just come back.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from rbd.behaviour.arithmetic import Number
from rbd.behaviour.draft import Context, Site
from rbd.behaviour.failback import one_by_one, with_failback
from rbd.behaviour.form import (
    APPARENTLY_UP,
    UP,
    Add,
    Component,
    Copies,
    Immediate,
    Outcome,
    Phrase,
    Set,
    Transition,
    surely,
)
from rbd.behaviour.lumping import CHANGEOVER, forgetful, hides_failures, only_decays, queued_by
from rbd.behaviour.roles import AT_WORK, IS_ON_DUTY, ON_DUTY, OUT, READY, ROLE, SPARE, VACANCIES
from rbd.behaviour.shared_blocks import as_shared_spare
from rbd.behaviour.structure import Compiled, label
from rbd.behaviour.terms import Term, Total, Within, all_of, equals, negation, sum_of
from rbd.model.assembly import Assembly, Standby
from rbd.model.naming import is_group_name

FEATURES = {"standby", "standby.switch"}


def standby(
    group: Standby, context: Context, site: Site, compile_item: Callable[[Assembly, Site], Compiled]
) -> Compiled:
    """Neighbouring equal items are counted together, unless a spare's written place could tell of its state."""
    switch = _Switch(site, context.arithmetic.shares("switch", group.switch) if group.switch else (1, 0))
    group = one_by_one(group) if group.failback else group
    runs: list[Copies] = []
    for assembly, count in zip(group.items, group.counts, strict=True):
        item, new_as_spare = compile_item(assembly, switch.inside)
        # A fail-back can send an item to wait with a failure that nobody has noticed.
        new_as_spare = new_as_spare and not (group.failback and hides_failures(item.component))
        alike = new_as_spare or only_decays(item.component)
        ordered = not alike or bool(item.component.children and queued_by(item.component))
        in_group = switch.with_role(item, group.failback)
        if spare := getattr(assembly.leaves[0], "spare", ""):
            in_group = as_shared_spare(in_group, spare, switch.inside.works, context)
        run = Copies(in_group, count, ordered, names=(replace(item, count=count).name,))
        if context.lump and runs and not ordered and runs[-1].component == run.component:
            runs[-1] = replace(runs[-1], count=runs[-1].count + count, names=(*runs[-1].names, run.name))
        else:
            runs.append(run)
    phrases, left = [], group.need
    for place, run in enumerate(runs):
        first, on_duty = min(left, run.count), Total(place, IS_ON_DUTY)
        runs[place], left = replace(run, leading=(first, Set(ROLE, ON_DUTY))), left - first
        phrases += [] if first == run.count else [_on_duty(run, on_duty, first)]
    name = label("standby", runs) if is_group_name(group.name) else group.name
    at_work = sum_of(*(Total(place, AT_WORK) for place in range(len(runs))))
    component = Component(
        variables=((VACANCIES, 0), *switch.variables),
        definitions=((UP, Within(at_work, group.need)), (APPARENTLY_UP, equals(VACANCIES, 0))),
        transitions=switch.transitions,
        children=tuple(runs),
        phrases=(*phrases, *switch.phrases),
    )
    component = forgetful(component, site) if context.lump else component
    component = with_failback(component, switch.priority, switch.without_risk) if group.failback else component
    return Compiled(Copies(component, names=(name,)), new_as_spare=False)


def _on_duty(run: Copies, on_duty: Term, at_first: int) -> Phrase:
    """Told only where more are on duty than at the start."""
    if run.count == 1:
        return Phrase(on_duty, f"{run.name} on duty", named=False)
    return Phrase(Within(on_duty, at_first + 1), f" {run.counted} on duty", count=on_duty, named=False)


class _Switch:
    """The changeovers of one group. Those of a group inside another have the higher priorities."""

    def __init__(self, site: Site, chances: tuple[Number, Number]) -> None:
        level = site.level + 1
        self._site, self._chances, self.priority = site, chances, 3 * level
        self._works, self._stuck, self._repaired = (f"{name} {level}" for name in ("works", "stuck", "repaired"))
        self._risky = chances[1] != 0
        self.without_risk = on_repair = (Set(self._stuck, 0), Set(self._repaired, 1)) * self._risky
        self.inside = site._replace(works=self._works, on_repair=(*site.on_repair, *on_repair), level=level)
        self.variables = ((self._stuck, 0), (self._repaired, 0)) * self._risky
        self.transitions = (self._transition(self._repaired, 0, surely(Set(self._repaired, 0))),) * self._risky
        self.phrases = (Phrase(self._stuck, "", "changeover failed in "),) * self._risky

    def with_role(self, item: Copies, failback: bool) -> Component:
        """An item, and what it is to the group."""
        sound, vacant = Total(0, APPARENTLY_UP), Within(VACANCIES, 1)
        spare, on_duty, out = (equals(ROLE, role) for role in (SPARE, ON_DUTY, OUT))
        start = surely(Set(ROLE, ON_DUTY), Add(VACANCIES, -1))
        transitions = [
            self._transition(all_of(on_duty, negation(sound)), 2, surely(Set(ROLE, OUT), Add(VACANCIES, 1))),
            self._transition(all_of(spare, negation(sound)), 2, surely(Set(ROLE, OUT))),
            self._transition(all_of(out, sound, vacant), 2, start),
            self._transition(all_of(out, sound), 2, surely(Set(ROLE, SPARE))),
            self._transition(all_of(spare, vacant, self._repaired if self._risky else 1), 1, start),
        ]
        if self._risky:
            succeeds, fails = self._chances
            outcomes = Outcome(start[0].effects, succeeds), Outcome((Set(self._stuck, 1),), fails)
            tried = all_of(spare, vacant, negation(self._stuck))
            transitions.append(self._transition(tried, 1, tuple(one for one in outcomes if one.chance != 0)))
        definitions = {IS_ON_DUTY: on_duty, AT_WORK: all_of(on_duty, Total(0, UP))} | (
            {READY: spare} if failback else {}
        )
        return Component(
            variables=((ROLE, SPARE),),
            definitions=(*definitions.items(), (self._works, all_of(self._site.works, AT_WORK))),
            transitions=tuple(transitions),
            children=(replace(item, names=()),),
            phrases=(Phrase(spare, "spare", remark=True),),
        )

    def _transition(self, guard: Term, urgency: int, outcomes: tuple[Outcome, ...]) -> Transition:
        return Transition(guard, Immediate(self.priority + urgency), outcomes, CHANGEOVER)
