"""The diagram as a picture."""

from __future__ import annotations

import os
from typing import Literal

from rbd.api.base import SystemBase
from rbd.errors import RBDError
from rbd.measures.times import Time
from rbd.presentation.diagram.look import MOST_BOXES, PAGE_WIDTH, Color, Look, Picture


class Drawing(SystemBase):
    """The diagram as a picture."""

    def draw(
        self,
        path: str | os.PathLike[str],
        *,
        depth: int | None = None,
        color: Color | None = None,
        t: Time | None = None,
        layout: Literal["auto", "blocks", "map"] = "auto",
        max_boxes: int = MOST_BOXES,
        captions: bool = True,
        frames: bool = True,
        title: bool = True,
        width: float = PAGE_WIDTH,
    ) -> Picture:
        """Write the diagram to a ``.svg``, ``.png``, ``.pdf`` or ``.dot`` file.

        ``depth`` opens only that many levels of subsystems. ``color`` shades the blocks by their value at the time
        ``t``; it alone needs values for the parameters.
        """
        from rbd.presentation.diagram.pictures import save_picture

        look = Look(
            depth, color, self._time(t), layout, max_boxes, captions, frames, title, captions and bool(color), width
        )
        return save_picture(self._study, path, look)

    def to_svg(self) -> str:
        """The diagram as an ``<svg>`` element, to stand in a web page."""
        from rbd.presentation.diagram.drawing import diagram_sheet
        from rbd.presentation.diagram.painting import sheet_svg

        return sheet_svg(diagram_sheet(self._study))

    def _repr_svg_(self) -> str | None:
        """What a notebook shows. A model that cannot be drawn falls back on its text."""
        try:
            return self.to_svg()
        except RBDError:
            return None
