"""``rbd example``."""

from __future__ import annotations

from typing import Annotated

from typer import Argument

import rbd
from rbd.cli.options import Json
from rbd.cli.output import emit
from rbd.display import Table


def _complete(incomplete: str) -> list[str]:
    return [one.name for one in rbd.examples() if one.name.startswith(incomplete)]


Name = Annotated[
    str | None, Argument(metavar="[NAME]", help="The example to print; none lists them.", autocompletion=_complete)
]


def command(name: Name = None, as_json: Json = False) -> None:
    """List the bundled example models, or print one to start from."""
    if name is not None:
        example = rbd.example(name)
        emit(example, as_json, text=lambda: [example.text.rstrip()])
        return
    examples = rbd.examples()
    table = Table((), [(one.name, one.description) for one in examples])
    emit({"examples": examples}, as_json, text=lambda: [table, "To save one:  rbd example bridge > bridge.yaml"])
