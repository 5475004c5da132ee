"""``rbd explain``."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Json, Method, Mode, Pivots, Times, model_command
from rbd.cli.output import emit
from rbd.cli.values import parse_times
from rbd.errors import InputError


@model_command
def command(
    system: rbd.System,
    times: Times = None,
    pivots: Pivots = None,
    method: Method = "auto",
    mode: Mode = "open",
    markdown: Annotated[bool, Option("--markdown", help="Print Markdown.")] = False,
    latex: Annotated[bool, Option("--latex", help="Print a LaTeX document.")] = False,
    as_json: Json = False,
) -> None:
    """The solution step by step, as a textbook gives it.

    With one -t, the numbers are put into each formula. --method enumerate lists the working states.
    """
    if markdown + latex + as_json > 1:
        raise InputError("more than one of --markdown, --latex and --json is given", "choose one")
    system = system.with_options(method=method, mode=mode)
    steps = system.explain(parse_times(times, system.time_unit), pivots=pivots or ())
    written = steps.markdown if markdown else steps.latex if latex else steps.__str__
    emit(steps, as_json, text=lambda: [written()])
