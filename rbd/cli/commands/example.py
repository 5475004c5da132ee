"""``rbd example``."""

from __future__ import annotations

from typing import Annotated

from typer import Argument

import rbd
from rbd.cli.options import Json
from rbd.cli.output import print_json, print_text
from rbd.display import Table
from rbd.records import plain


def _complete(incomplete: str) -> list[str]:
    return [one.name for one in rbd.examples() if one.name.startswith(incomplete)]


Name = Annotated[
    str | None, Argument(metavar="[NAME]", help="The example to print; none lists them.", autocompletion=_complete)
]


def command(name: Name = None, as_json: Json = False) -> None:
    """List the bundled example models, or print one to start from."""
    if as_json:
        print_json(plain({"examples": rbd.examples()} if name is None else rbd.example(name)))
    elif name is None:
        table = Table((), [(one.name, one.description) for one in rbd.examples()])
        print_text([table, "To save one:  rbd example bridge > bridge.yaml"])
    else:
        print_text([rbd.example(name).text.rstrip()])
