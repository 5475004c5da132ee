"""The ``data`` key: a law that is fitted to a life-data table when the model is read."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING, Any

from rbd.errors import InputError, line_of
from rbd.io.context import Context, Document
from rbd.io.key_words import LIFETIME_KEYS
from rbd.model.blocks import DATA_KEYS
from rbd.model.model import Description, Model
from rbd.remedies import Command, Option

if TYPE_CHECKING:
    from rbd.lifedata.fitted import FittedLaw

_NESTED = frozenset({"short", "repair", "detection", "mixture", "stages"})
_MAY_NAME_DATA = _NESTED | {"data"}


class Fitted(dict[str, Any]):
    """The keys of a block in which fitted values have taken the place of ``data``.

    ``laws`` keeps each sample with its fit, by the way to its keys: ``()`` for the block's own law, ``("repair",)`` or
    ``("mixture", 0)`` for an inner one. Blocks that name the same table in the same way share one FittedLaw.
    """

    def __init__(self) -> None:
        super().__init__()
        self.laws: dict[tuple[str | int, ...], FittedLaw] = {}


def with_fits_of(model: Model, rebuilt: Model) -> Model:
    """A model that was built again from the fitted values, and so has lost how uncertain they are."""
    renewed: dict[Description, Description] = {}
    for name, description in model.blocks.items():
        if isinstance(description.keys, Fitted) and (own := rebuilt.blocks[name]) not in renewed:
            keys = Fitted()
            keys.update(own.keys)
            keys.laws = description.keys.laws
            renewed[own] = replace(own, keys=keys)
    return replace(rebuilt, blocks={name: renewed.get(one, one) for name, one in rebuilt.blocks.items()})


def needs_fitting(keys: object) -> bool:
    """Whether these keys, or those of a law among them, name a table. The readers bound the depth."""
    if isinstance(keys, list):
        return any(map(needs_fitting, keys))
    if not isinstance(keys, dict) or _MAY_NAME_DATA.isdisjoint(keys):
        return False
    return "data" in keys or any(needs_fitting(keys[key]) for key in _NESTED & keys.keys())


def fit_data(document: Document, context: Context) -> None:
    """Put the fitted law in the place of each ``data`` key. A table is fitted once, however many blocks name it."""
    blocks = document["blocks"]
    fitter = _Fitter(str(document.get("time_unit") or "h"), context)
    resolved: dict[int, Fitted] = {}
    for name in list(compress(blocks, map(needs_fitting, blocks.values()))):
        if isinstance(keys := blocks[name], dict):
            if id(keys) not in resolved:
                resolved[id(keys)] = Fitted()
                with context.mistakes.at(line_of(keys.get("data"), name), f"block '{name}'"):
                    resolved[id(keys)].update(fitter.resolved(keys, (), resolved[id(keys)]))
            blocks[name] = resolved[id(keys)]


class _Fitter:
    def __init__(self, time_unit: str, context: Context) -> None:
        self.time_unit, self.context = time_unit, context
        self.fits: dict[tuple[str, str, str], FittedLaw] = {}

    def resolved(self, keys: Any, way: tuple[str | int, ...], block: Fitted) -> Any:
        if isinstance(keys, list):
            return [self.resolved(law, (*way, place), block) for place, law in enumerate(keys)]
        if not isinstance(keys, dict):
            return keys
        keys = {key: self.resolved(one, (*way, key), block) if key in _NESTED else one for key, one in keys.items()}
        if "data" not in keys:
            return keys
        table, law = keys.pop("data"), keys.pop("law", None)
        options = {key: keys.pop(key) for key in DATA_KEYS if key in keys}
        if other := next((key for key in keys if key in LIFETIME_KEYS), None):
            remedy = "a fitted law takes its values from the table; a known one is written fix: {shape: 2}"
            raise InputError(f"'data' and '{other}' are both given", remedy)
        if not isinstance(table, str) or not isinstance(law, str) or not law.strip():
            remedy = f"write for example {{data: lives.csv, law: weibull}}; {Command('fit')} shows which law suits"
            raise InputError("'data' needs a file name and a law", remedy)
        if (question := (table, law, repr(options))) not in self.fits:
            self.fits[question] = self._fit(table, law, options)
        block.laws[way] = self.fits[question]
        return {**block.laws[way].fit.keys, **keys}

    def _fit(self, table: str, law: str, options: dict[str, Any]) -> FittedLaw:
        from rbd.io.life.columns import Columns
        from rbd.io.life.reading import read_sample
        from rbd.io.life.roles import NamedColumns
        from rbd.lifedata.fitted import FittedLaw

        if not isinstance(fix := options.pop("fix", {}), Mapping):
            raise InputError("'fix' is no mapping", "write for example fix: {shape: 2}")
        names = {key.removesuffix("_column"): name for key, name in options.items()}
        named = NamedColumns(**names, in_model=True)
        columns = Columns(self.context.beside(table), self.time_unit, self.context.options.encoding, named)
        if "failed_at" in columns:
            remedy = f"run {Command('fit', Option('observed'))} on it, and paste the line that it gives"
            raise columns.refusal("a failure log does not say for how long its units were watched", remedy)
        fitted = FittedLaw.of(read_sample(columns), law, fix, self.time_unit)
        shown = ", ".join(f"{key}: {value:.6g}" for key, value in fitted.fit.parameters.items())
        for note in (f"the law fitted to {table} is {{law: {fitted.fit.law}, {shown}}}", *columns.notes, *fitted.notes):
            self.context.warn(note, line=line_of(table))
        return fitted
