"""Reliability block diagrams: formulas, exact numbers and pictures from a graph file.

>>> import rbd
>>> system = rbd.loads("{blocks: {pump: {mttf: 1000}}, graph: parallel(2 * pump)}")
>>> round(system.mttf(), 6)
1500.0
"""

import typing

from rbd.api.builders import Block, Phase, bridge, k_of_n, not_, parallel, series, sharing, standby
from rbd.api.examples import example, examples
from rbd.api.system import System, from_networkx, load, loads
from rbd.errors import InputError, LimitError, Mistake, RBDError
from rbd.model.schema import schema

__version__ = "1.1.0"

__all__ = [
    "Block",
    "InputError",
    "LimitError",
    "Mistake",
    "Phase",
    "RBDError",
    "System",
    "bridge",
    "example",
    "examples",
    "fit",
    "from_networkx",
    "k_of_n",
    "load",
    "loads",
    "not_",
    "parallel",
    "schema",
    "series",
    "sharing",
    "standby",
]

if typing.TYPE_CHECKING:
    from rbd.api.fitting import fit
else:

    def __getattr__(name):
        """Life data have readers and statistics of their own, which no other command should wait for."""
        if name != "fit":
            raise AttributeError(f"module 'rbd' has no attribute {name!r}")
        from rbd.api.fitting import fit

        return fit

    def __dir__():
        return [*globals(), "fit"]
