"""What ``explain`` returns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rbd.presentation.explain.narrative import narrative
from rbd.presentation.explain.quantities import Element, Quantity, QuasiElement, Working
from rbd.presentation.explain.renderings import as_latex, as_markdown, as_text
from rbd.records import Result


@dataclass(frozen=True)
class Explanation(Working, Result):
    """The steps of a solution, each after those it uses; the last is the whole system.

    ``str()`` gives it as text; ``markdown()``, ``latex()`` and ``to_dict()`` in the other forms.

    Attributes
    ----------
    title, summary, method, time_unit : str
    times : tuple
        Empty where a missing value leaves no numbers; one None for a model without time.
    parameters : mapping of str to float
    elements, steps : tuple
        Each has a ``name``, a ``symbol``, a ``formula``, and its ``values`` at the times.
    states : tuple
        With the method ``enumerate``, the states in which the system works.
    notes : tuple of str

    Examples
    --------
    >>> import rbd
    >>> rbd.loads("{blocks: {pump: {p: 0.5}}, graph: parallel(2 * pump)}").explain().steps[-1].values
    (0.75,)
    """

    def __str__(self) -> str:
        return as_text(narrative(self))

    def markdown(self) -> str:
        return as_markdown(narrative(self))

    def latex(self) -> str:
        """A whole document."""
        return as_latex(narrative(self))

    def _repr_markdown_(self) -> str:
        return self.markdown()

    def to_dict(self) -> dict[str, object]:
        """What ``--json`` prints."""
        everyone = self.steps[-1].members
        return {
            "times": list(self.times),
            "elements": [_quantity(element) | {"law": element.law} for element in self._single_elements()],
            "steps": [_step(step) for step in self.steps],
            "states": [
                {"working": [name for name, up in zip(everyone, works, strict=True) if up], "values": list(values)}
                for works, values in self.states
            ],
            "method": self.method,
            "notes": list(self.notes),
        }

    def _single_elements(self) -> list[Element]:
        return [
            replace(element, name=name, symbol=symbol)
            for element in self.elements
            for name, symbol in zip(element.names, element.symbols, strict=True)
        ]

    def tables(self) -> list[str]:
        return [str(self)]

    def records(self) -> Iterator[dict[str, object]]:
        """A row for each element and quasi-element at each time."""
        for one in (*self._single_elements(), *self.steps):
            for t, value in zip(self.times, one.values, strict=False):
                yield {"name": one.name, "t": t, "reliability": value}


def _quantity(quantity: Quantity) -> dict[str, object]:
    return {
        "name": quantity.name,
        "symbol": quantity.symbol.name,
        "formula": quantity.formula,
        "values": list(quantity.values),
        "unreliabilities": list(quantity.unreliabilities),
    }


def _step(step: QuasiElement) -> dict[str, object]:
    group = {"rule": step.rule, "name": step.name, "members": list(step.members), "counts": list(step.counts)}
    return group | {"need": step.need, "given": [given._asdict() for given in step.given]} | _quantity(step)
