"""``rbd compare``."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rbd
from rbd.cli.options import Csv, Json, Mode, Opener, Times, WithRepair, routed_command
from rbd.cli.output import emit
from rbd.cli.values import parse_settings, parse_times
from rbd.errors import InputError

Base = Annotated[Path, Argument(metavar="BASE", show_default=False, help="The present design.")]
Others = Annotated[
    list[Path] | None, Argument(metavar="[OTHER]...", show_default=False, help="The designs to hold against it.")
]
SetBase = Annotated[
    list[str] | None, Option("--set-base", metavar="NAME=VALUE", help="Set a parameter of BASE alone. Repeatable.")
]
SetOther = Annotated[
    list[str] | None,
    Option(
        "--set-other", metavar="NAME=VALUE", help="Set a parameter of each OTHER, or of a copy of BASE. Repeatable."
    ),
]
Variants = Annotated[
    list[str] | None,
    Option("--variant", metavar="NAME=VALUE,...", help="One more design: BASE with these parameters. Repeatable."),
]


@routed_command
def command(
    opener: Opener,
    base: Base,
    other: Others = None,
    set_base: SetBase = None,
    set_other: SetOther = None,
    variants: Variants = None,
    times: Times = None,
    mode: Mode = "open",
    with_repair: WithRepair = False,
    as_json: Json = False,
    as_csv: Csv = False,
) -> None:
    """Designs side by side, in every measure that they have. A gain above 1 means that OTHER is the better."""
    if not (other or set_base or set_other or variants):
        raise InputError("there is only one design", "give another file, or a change such as --set-other n=3")
    files = [base, *(other or ())]
    first, *rest = (system.with_options(mode=mode) for system in opener.all(files))
    names = [file.name for file in files] if len({file.name for file in files}) == len(files) else [*map(str, files)]
    if not other and (set_other or not variants):
        rest, names = [first], names * 2
    name, old = _changed(names[0], first, set_base)
    designs = [_changed(*pair, set_other) for pair in zip(names[1:], rest, strict=True)]
    designs += [(text, _changed("", old, [text])[1]) for text in variants or ()]
    t = parse_times(times, old.time_unit)
    if len(designs) == 1:
        result = old.compare(designs[0][1], t, with_repair=with_repair)
        emit(result, as_json, as_csv, text=lambda: [result.table(name, designs[0][0])])
    elif len(dict(designs)) < len(designs):
        raise InputError("one design is given twice", "name each file and each variant once")
    else:
        emit(replace(old.compare(dict(designs), t, with_repair=with_repair), base=name), as_json, as_csv)


def _changed(name: str, system: rbd.System, settings: list[str] | None) -> tuple[str, rbd.System]:
    if not settings:
        return name, system
    return ", ".join([name, *settings]), system.with_parameters(parse_settings(settings))
