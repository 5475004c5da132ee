"""Reliability block diagrams: formulas, exact numbers and pictures from a graph file.

>>> import rbd
>>> system = rbd.loads("{blocks: {pump: {mttf: 1000}}, graph: parallel(2 * pump)}")
>>> round(system.mttf(), 6)
1500.0
"""

from rbd.errors import InputError, LimitError, Mistake, RBDError
from rbd.model.schema import schema
from rbd.system.builders import Block, bridge, k_of_n, parallel, series, standby
from rbd.system.examples import example, examples
from rbd.system.fitting import fit
from rbd.system.system import System, from_networkx, load, loads

__version__ = "1.0.0"

__all__ = [
    "Block",
    "InputError",
    "LimitError",
    "Mistake",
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
    "parallel",
    "schema",
    "series",
    "standby",
]
