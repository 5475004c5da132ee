"""``rbd formula``."""

from __future__ import annotations

from typing import Annotated, Literal

from typer import Option

import rbd
from rbd.cli.options import Json, Method, Mode, WithRepair, model_command
from rbd.cli.output import emit

_MEASURES = (
    "reliability, unreliability, density, hazard or mttf; with repair: availability, point-availability, "
    "mean-up-time, mean-down-time, or any other measure of 'rbd availability'; with tests: pfd_avg or pfh."
)


@model_command
def command(
    system: rbd.System,
    of: Annotated[str, Option("--of", metavar="WHAT", help=_MEASURES)] = "reliability",
    terms: Annotated[
        Literal["time", "blocks"], Option("--in", help="In t and the parameters, or in the blocks' symbols p_NAME.")
    ] = "time",
    numeric: Annotated[bool, Option("--numeric", help="Put in the values of the parameters.")] = False,
    latex: Annotated[bool, Option("--latex", help="Print LaTeX.")] = False,
    method: Method = "auto",
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
) -> None:
    """A measure in closed form.

    A small formula is simplified as a textbook would print it; a large one is nested in definitions.
    """
    system = system.with_options(method=method, mode=mode)
    form = system.closed_form(of, terms=terms, numeric=numeric, with_repair=with_repair)
    emit(form, as_json, text=lambda: [form.latex() if latex else str(form)])
