"""The model in other forms."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from rbd.api.base import SystemBase

if TYPE_CHECKING:
    import networkx
    import pydot

    from rbd.io.writing import Conversion


class Saving(SystemBase):
    """The model in other forms. Each reads back as the same system, with its parameters' present values."""

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> Conversion:
        """Write the model as YAML, JSON, DOT or GraphML: as ``format`` says, or else as the suffix does.

        The result's ``notes`` say what the format could not hold. The model's own file is never written over.
        """
        from rbd.io.writing import save_model

        return save_model(self._study.model, path, format)

    convert = save

    def dumps(self, format: str = "yaml") -> str:
        """The text that ``save`` would write, and that ``rbd.loads`` reads.

        >>> import rbd
        >>> print(rbd.System(rbd.parallel(2 * rbd.Block("pump", mttf="5 y"))).dumps(), end="")
        blocks:
          pump: {mttf: 5 y}
        graph: parallel(2 * pump)
        """
        from rbd.io.writing import model_text

        return model_text(self._study.model, format)[0]

    def to_networkx(self) -> networkx.Graph[Any]:
        """The main graph with block keys as attributes, which ``rbd.from_networkx`` takes back."""
        from rbd.io.graphs.networkx_graphs import to_networkx

        return to_networkx(self._study.model)

    def to_dot(self) -> pydot.Dot:
        """The diagram as a pydot graph, for Graphviz to lay out."""
        from rbd.io.dot.writer import to_pydot

        return to_pydot(self._study.model)
