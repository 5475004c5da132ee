"""What the user may choose about a picture, and what comes back. This module loads nothing heavy."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal, get_args

from rbd.errors import InputError, nearest
from rbd.records import Result
from rbd.remedies import Option

MOST_BOXES = 500
HIGHEST_BOX_LIMIT = 10_000

LAYOUTS = ("auto", "blocks", "map")
PAGE_WIDTH = 720.0
"""In points. Shrunk to the text of an A4 page, a picture of this width still has names of 6.5 points."""

Color = Literal[
    "importance",
    "reliability",
    "downtime",
    "birnbaum",
    "criticality",
    "fussell_vesely",
    "diagnostic",
    "raw",
    "rrw",
    "structural",
]
COLORS: tuple[str, ...] = get_args(Color)


@dataclass(frozen=True)
class Look:
    """``depth`` is the number of levels of subsystems that are opened; None shows all, large ones apart.

    With ``captions``, a coloured box has its value printed below it.
    """

    depth: int | None = None
    color: str | None = None
    t: float | None = None
    layout: str = "auto"
    max_boxes: int = MOST_BOXES
    captions: bool = True
    frames: bool = True
    title: bool = True
    width: float = PAGE_WIDTH

    def __post_init__(self) -> None:
        for name, value, known in (("layout", self.layout, LAYOUTS), ("color", self.color or COLORS[0], COLORS)):
            if value not in known:
                raise InputError(f"unknown {name} '{value}'", nearest(str(value), known) or f"use {', '.join(known)}")
        if self.depth is not None and self.depth < 0:
            raise InputError(f"the depth is {self.depth}", "give 0 to close every subsystem, or more to open some")
        if not 1 <= self.max_boxes <= HIGHEST_BOX_LIMIT:
            raise InputError(f"cannot draw at most {self.max_boxes} boxes", f"give 1 to {HIGHEST_BOX_LIMIT}")
        if not self.width >= PAGE_WIDTH / 2:
            raise InputError(f"the width is {self.width:g} points", f"give {PAGE_WIDTH / 2:g} or more")
        if self.t is not None and not self.t >= 0:
            raise InputError(f"the time is {self.t}", "give a time of zero or more")
        if self.t is not None and self.color is None:
            raise InputError(
                "a time only matters to colours",
                f"add {Option('color', 'importance')} or {Option('color', 'reliability')}",
            )


@dataclass
class Notes:
    """The lines below a picture: its ``legend`` explains what is there, and its ``caveats`` tell what is not.

    ``advice`` is for the one who draws, and is not printed.
    """

    legend: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    advice: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Picture(Result):
    """A diagram that was written, as ``System.draw`` gives it.

    Attributes
    ----------
    path : str
    notes : tuple of str
        All that it does not show.

    Examples
    --------
    >>> import rbd
    >>> pair = rbd.loads("{blocks: {pump: {mttf: 1000, mttr: 10}}, graph: parallel(2 * pump)}")
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     pair.draw(f"{folder}/pair.svg").notes
    ()
    """

    path: str
    notes: tuple[str, ...] = ()

    def tables(self) -> list[str]:
        return [f"Wrote {self.path}"]
