"""Everything that can be found wrong with a model without solving it."""

from __future__ import annotations

from dataclasses import dataclass

from rbd.errors import Mistakes
from rbd.laws.law import LawSpec
from rbd.measures.study import Study
from rbd.model.assembly import GROUPS, Assembly, Standby, copies_in
from rbd.model.counts import count_parameters
from rbd.records import Result


@dataclass(frozen=True)
class Check(Result):
    """A model without mistakes. ``blocks`` counts every copy, and is None while a count has no value."""

    blocks: int | None
    symbols: tuple[str, ...]
    """The parameters without a value."""
    warnings: tuple[str, ...]


def check(study: Study) -> Check:
    """Raises InputError with the mistakes that show only at the parameters' values."""
    model, values = study.model, study.values
    mistakes = Mistakes(model.file)
    for description, name in {description: name for name, description in model.blocks.items()}.items():
        for spec in (description.life, description.short, description.repair, description.detection):
            if isinstance(spec, LawSpec) and spec.parameters and spec.parameters <= values.keys():
                with mistakes.at(description.line, f"block '{name}'"):
                    spec.bind(values)
    blocks = None
    if count_parameters(model) <= values.keys():
        with mistakes.at():
            blocks = _block_count(study.varied(shocks=False).assembly)
    mistakes.raise_if_any()
    symbols = tuple(name for name, value in model.parameters.items() if value is None)
    return Check(blocks, symbols, tuple(map(str, study.warnings)))


def _block_count(whole: Assembly) -> int:
    total = 0
    assemblies = [(whole, 1)]
    for assembly, times in assemblies:
        for part, copies in zip(assembly.parts, copies_in(assembly.parts, assembly.root), strict=True):
            if isinstance(part, Standby):
                assemblies += [(item, times * copies * n) for item, n in zip(part.items, part.counts, strict=True)]
            elif not isinstance(part, GROUPS):
                total += times * copies
    return total
