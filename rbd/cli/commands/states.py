"""``rbd states``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, Times, model_command
from rbd.cli.output import emit
from rbd.cli.values import parse_times

Output = Annotated[
    Path | None, Option("-o", "--output", metavar="OUT", help="Draw the graph as .svg, .png, .pdf or .dot.")
]
UntilFailure = Annotated[
    bool,
    Option("--until-failure", "--with-repair", help="Let nothing leave a down state: the chain of the first failure."),
]
Latex = Annotated[bool, Option("--latex", help="Print only the equations, in LaTeX.")]


@model_command
def command(
    system: rbd.System,
    times: Times = None,
    output: Output = None,
    until_failure: UntilFailure = False,
    latex: Latex = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """The Markov state graph, its probabilities and its Kolmogorov equations.

    Interchangeable blocks are lumped: a state says how many of them have failed, and not which.
    """
    graph = system.states(parse_times(times, system.time_unit), until_failure=until_failure, output=output)
    emit(graph, as_json, as_csv, text=lambda: [graph.latex] if latex else graph.tables())
