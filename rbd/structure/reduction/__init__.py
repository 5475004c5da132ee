"""From wires to series, parallel and k-of-n groups, as far as they go."""

from rbd.structure.reduction.assemblies import reduce_assembly
from rbd.structure.reduction.nets import reduce_net

__all__ = ["reduce_assembly", "reduce_net"]
