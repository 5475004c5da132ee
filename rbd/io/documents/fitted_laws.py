"""The ``data`` key: a law that is fitted to a life-data table when the model is read."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from rbd.errors import InputError, line_of
from rbd.io.context import Context, Document
from rbd.io.key_words import LIFETIME_KEYS

_NESTED = frozenset({"short", "repair", "detection", "mixture", "stages"})


class Fitted(dict[str, Any]):
    """The keys of a block in which fitted values have taken the place of ``data``."""


def needs_fitting(keys: object) -> bool:
    """Whether these keys, or those of a law among them, name a table. The readers bound the depth."""
    if isinstance(keys, list):
        return any(map(needs_fitting, keys))
    return isinstance(keys, dict) and ("data" in keys or any(needs_fitting(keys[key]) for key in _NESTED & keys.keys()))


def fit_data(document: Document, context: Context) -> None:
    """Put the fitted law in the place of each ``data`` key. A table is fitted once, however many blocks name it."""
    blocks = document["blocks"]
    fitter = _Fitter(str(document.get("time_unit") or "h"), context)
    resolved: dict[int, Fitted] = {}
    for name, keys in list(blocks.items()):
        if isinstance(keys, dict) and needs_fitting(keys):
            if id(keys) not in resolved:
                resolved[id(keys)] = Fitted()
                with context.mistakes.at(line_of(keys.get("data"), name), f"block '{name}'"):
                    resolved[id(keys)].update(fitter.resolved(keys))
            blocks[name] = resolved[id(keys)]


class _Fitter:
    def __init__(self, time_unit: str, context: Context) -> None:
        self.time_unit, self.context = time_unit, context
        self.fits: dict[tuple[str, str], Mapping[str, object]] = {}

    def resolved(self, keys: Any) -> Any:
        if isinstance(keys, list):
            return [self.resolved(law) for law in keys]
        if not isinstance(keys, dict):
            return keys
        keys = {key: self.resolved(value) if key in _NESTED else value for key, value in keys.items()}
        if "data" not in keys:
            return keys
        table, law = keys.pop("data"), keys.pop("law", None)
        if other := next((key for key in keys if key in LIFETIME_KEYS), None):
            raise InputError(f"'data' and '{other}' are both given", "a fitted law takes all its values from the table")
        if not isinstance(table, str) or not isinstance(law, str):
            remedy = "write for example {data: lives.csv, law: weibull}; 'rbd fit' shows which law suits a table"
            raise InputError("'data' needs a file name and a law", remedy)
        if (table, law) not in self.fits:
            self.fits[table, law] = self._fit(table, law)
        return {**self.fits[table, law], **keys}

    def _fit(self, table: str, law: str) -> Mapping[str, object]:
        from rbd.lifedata.block_keys import fitted_keys

        keys, notes = fitted_keys(self.context.beside(table), law, self.time_unit, self.context.options.encoding)
        shown = (
            f"{key}: {value:.6g}" if isinstance(value, float) else f"{key}: {value}" for key, value in keys.items()
        )
        for note in (f"the law fitted to {table} is {{{', '.join(shown)}}}", *notes):
            self.context.warn(note, line=line_of(table))
        return keys
