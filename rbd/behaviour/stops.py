"""Stops: while the system is really down, nothing in it ages or fails. Detection and repair go on."""

from __future__ import annotations

from rbd.behaviour.draft import Context, Site
from rbd.behaviour.form import UP, Component
from rbd.behaviour.roles import RUNNING

FEATURES = {"stopped_while_down"}


def outermost_site(context: Context) -> Site:
    if not (context.repair and context.model.repair.stopped_while_down):
        return Site()
    context.resources[RUNNING] = Component(definitions=((RUNNING, UP),))
    return Site(running=RUNNING)
