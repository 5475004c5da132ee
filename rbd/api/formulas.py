"""Closed forms, and the solution step by step."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypedDict, Unpack

from rbd.api.base import SystemBase
from rbd.measures.times import Times

if TYPE_CHECKING:
    import sympy

    from rbd.measures.formulas.closed_form import ClosedForm
    from rbd.presentation.explain.explanation import Explanation


class FormulaOptions(TypedDict, total=False):
    """In ``time`` or in the ``blocks``' symbols; with the parameters' values put in; with repair going on."""

    terms: Literal["time", "blocks"]
    numeric: bool
    with_repair: bool


class Formulas(SystemBase):
    """Closed forms, and the solution step by step."""

    def formula(self, of: str = "reliability", **options: Unpack[FormulaOptions]) -> sympy.Expr:
        """A measure as one SymPy expression, in plain symbols named as the parameters are, and ``t``.

        >>> import rbd
        >>> rbd.System(rbd.parallel(2 * rbd.Block("pump", rate="a")), parameters={"a": None}).formula("mttf")
        3/(2*a)
        """
        return self.closed_form(of, **options).written_out()

    def closed_form(self, of: str = "reliability", **options: Unpack[FormulaOptions]) -> ClosedForm:
        """A measure as ``rbd formula`` prints it: nested in definitions if it is large, and with its notes."""
        from rbd.measures.formulas.formula import closed_form

        return closed_form(self._study, of, **options)

    def explain(self, t: Times | None = None, *, pivots: str | Sequence[str] = ()) -> Explanation:
        """The solution as a textbook gives it. ``pivots`` names the special elements to expand on first."""
        from rbd.presentation.explain.explain import explain

        times = [] if t is None else self._times(t).ravel().tolist()
        return explain(self._study, times, [pivots] if isinstance(pivots, str) else pivots)
