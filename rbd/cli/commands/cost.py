"""``rbd cost``."""

from __future__ import annotations

from typing import Annotated

from typer import Option

import rbd
from rbd.cli.options import Csv, Json, routed_command
from rbd.cli.output import emit

Over = Annotated[
    str | None, Option("--over", metavar="T", help="Also the discounted total over this span from new, such as 20y.")
]


@routed_command
def command(system: rbd.System, over: Over = None, as_json: Json = False, as_csv: Csv = False) -> None:
    """What repairs, replacements, tests, crews and down time cost, in all and by block.

    The cost rate is that of the long run. With --over, the blocks and their stocks are bought at the start.
    """
    result = system.cost(over)
    emit(result, as_json, as_csv, text=lambda: result.tables(system.name))
