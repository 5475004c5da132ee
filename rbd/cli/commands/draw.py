"""``rbd draw``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

import rbd
from rbd.cli.options import Json, Time, model_command
from rbd.cli.output import emit
from rbd.cli.values import parse_time
from rbd.presentation.diagram.look import COLORS, MOST_BOXES, PAGE_WIDTH, Color


@model_command
def command(
    system: rbd.System,
    output: Annotated[Path, Option("-o", "--output", metavar="OUT", help="A .svg, .png, .pdf or .dot file.")],
    depth: Annotated[
        int | None, Option("--depth", metavar="N", help="Open N levels of subsystems; 0 shows each as one box.")
    ] = None,
    color: Annotated[
        Color | None,
        Option("--color", metavar="BY", help=f"Shade the blocks by one of: {', '.join(COLORS)}."),
    ] = None,
    time: Time = None,
    layout: Annotated[
        Literal["auto", "blocks", "map"], Option("--layout", help="A block diagram, or a map of nodes and links.")
    ] = "auto",
    max_boxes: Annotated[
        int, Option("--max-boxes", metavar="N", help="Abridge a larger model to N boxes.")
    ] = MOST_BOXES,
    width: Annotated[float, Option("--width", metavar="PT", help="Wrap the diagram at this many points.")] = PAGE_WIDTH,
    no_captions: Annotated[bool, Option("--no-captions", help="Leave out the law below each block.")] = False,
    no_frames: Annotated[bool, Option("--no-frames", help="Leave out the frames around subsystems.")] = False,
    no_title: Annotated[bool, Option("--no-title", help="Leave out the model's name.")] = False,
    as_json: Json = False,
) -> None:
    """The block diagram, or a network's map, as a picture.

    No other program is needed, and only colours need values for the parameters.
    """
    picture = system.draw(
        output,
        depth=depth,
        color=color,
        t=parse_time(time, system.time_unit),
        layout=layout,
        max_boxes=max_boxes,
        captions=not no_captions,
        frames=not no_frames,
        title=not no_title,
        width=width,
    )
    emit(picture, as_json)
