"""``rbd convert``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

import rbd
from rbd.api.system import study_of
from rbd.cli.options import Json, model_command
from rbd.cli.output import emit, say
from rbd.errors import InputError
from rbd.io.writing import model_text

Output = Annotated[
    Path, Option("-o", "--output", metavar="OUT", help="A .yaml, .json, .dot or .graphml file; - for standard output.")
]
Format = Annotated[
    Literal["yaml", "json", "dot", "graphml"] | None, Option("--to", help="The format, if the suffix does not tell it.")
]


@model_command
def command(system: rbd.System, output: Output, format: Format = None, as_json: Json = False) -> None:
    """Write the model in another format.

    The terminals, --links, --nodes and --set become part of the new file.
    """
    if str(output) != "-":
        result = system.convert(output, format)
        emit(result, as_json)
        return
    if as_json:
        raise InputError("--json and '-o -' both want standard output", "for the model as JSON, write --to json")
    text, notes = model_text(study_of(system).model, format or "yaml")
    for note in notes:
        say(f"note: {note}")
    print(text, end="")
