"""Everything that can be found wrong with a model without solving it, and the routes that its answers will take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from rbd.display import Table, counted
from rbd.errors import Mistakes, RBDError
from rbd.measures.availability import require_repairs
from rbd.measures.catalogue import is_repaired
from rbd.measures.study import Study
from rbd.model.assembly import Assembly, physical_leaves, units_of
from rbd.model.counts import structure_parameters
from rbd.model.lives import written_laws
from rbd.records import Result, plain
from rbd.remedies import Option, Parameter
from rbd.routing.findings import ERROR_WORDS, Route
from rbd.solvers.contract import Kind

MOST_SYMBOLS_LISTED = 10
MOST_BLOCKS_ROUTED = 2_000
"""With more declared blocks than this, to foresee the routes would take as long as to solve."""
QUESTIONS = {
    "reliability": Kind.LIFETIME,
    "reliability_with_repair": Kind.FIRST_FAILURE,
    "availability": Kind.STEADY,
    "availability_over_time": Kind.OVER_TIME,
}


@dataclass(frozen=True)
class Check(Result):
    """A model without mistakes, and the routes that its answers will take, as ``System.check`` gives them.

    Attributes
    ----------
    blocks : int or None
        With every copy; None while a count has no value.
    symbols : tuple of str
        The parameters without a value. While there are any, no routes are given.
    warnings : tuple of str
    routes : dict of str to tuple of Route
        The solver of each module, for ``reliability``, and in a repaired system for ``reliability_with_repair``,
        ``availability`` and ``availability_over_time``. A structure that proves too large is bounded as well.
    refusals : dict of str to str
        Why any of these questions has no route.

    Examples
    --------
    >>> import rbd
    >>> pumps = rbd.loads("{blocks: {pump: {mttf: 100, mttr: 5}}, graph: standby(2 * pump)}")
    >>> [route.solver for route in pumps.check().routes["availability"]]
    ['Markov chain']
    """

    blocks: int | None
    symbols: tuple[str, ...]
    warnings: tuple[str, ...]
    routes: dict[str, tuple[Route, ...]] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)

    def tables(self) -> Iterator[Table | str]:
        blocks = "" if self.blocks is None else f"{counted(self.blocks, 'block')}, "
        lines = [f"The model is sound: {blocks}{counted(len(self.warnings), 'warning')}."]
        if self.symbols:
            more = ", ..." if len(self.symbols) > MOST_SYMBOLS_LISTED else ""
            lines.append(f"Numbers need {Parameter()} for: {', '.join(self.symbols[:MOST_SYMBOLS_LISTED])}{more}")
        yield "\n".join(lines)
        rows = [
            ("" if place else _in_words(question), route.module, route.solver, ERROR_WORDS[route.error])
            for question, routes in self.routes.items()
            for place, route in enumerate(routes)
        ]
        if rows:
            yield Table(("Question", "Module", "Solver", "Answer"), rows, text_columns=4)
        lines = [f"{_in_words(question)}: {reason}" for question, reason in self.refusals.items()]
        errors = {route.error for routes in self.routes.values() for route in routes}
        lines += [f"Sampling needs {Option('tolerance')}."] * ("ci" in errors)
        lines += [f"Bounds need {Option('tolerance')} unless they come within 1e-6."] * ("bounds" in errors)
        yield from ["\n".join(lines)] * bool(lines)

    def records(self) -> Iterator[dict[str, object]]:
        return ({"question": question} | plain(one) for question, routes in self.routes.items() for one in routes)


def _in_words(question: str) -> str:
    return question.replace("_", " ").capitalize()


def check(study: Study) -> Check:
    """Raises InputError with the mistakes that show only at the parameters' values."""
    model, values = study.model, study.values
    mistakes = Mistakes(model.file)
    for name, spec in written_laws(model):
        if spec.parameters and spec.parameters <= values.keys():
            with mistakes.at(model.blocks[name].line, f"block '{name}'"):
                spec.bind(values)
    blocks = None
    if structure_parameters(model) <= values.keys():
        with mistakes.at():
            blocks = _mission_blocks(study) if model.phases else _block_count(study.varied(cause_events=False).assembly)
    mistakes.raise_if_any()
    symbols = tuple(name for name, value in model.parameters.items() if value is None)
    return Check(blocks, symbols, tuple(map(str, study.warnings)), *(({}, {}) if symbols else _forecast(study)))


def _forecast(study: Study) -> tuple[dict[str, tuple[Route, ...]], dict[str, str]]:
    if len(study.model.blocks) > MOST_BLOCKS_ROUTED:
        return {}, {"routes": f"not foreseen for over {MOST_BLOCKS_ROUTED:,} declared blocks; each result has its own"}
    routes, refusals, model = {}, {}, study.model
    asked = None if is_repaired(model) and study.mode == "open" else 2 if model.phases and model.has_repair else 1
    for name, kind in list(QUESTIONS.items())[:asked]:
        try:
            if kind in (Kind.STEADY, Kind.OVER_TIME):
                require_repairs(study)
            own = study.router.life_kind(True) if kind is Kind.FIRST_FAILURE else kind
            routes[name] = study.router.forecast(own)
        except RBDError as error:
            refusals[name] = str(error).splitlines()[0]
    return routes, refusals


def _mission_blocks(study: Study) -> int:
    from rbd.routing.missions.mission import mission_of

    return len({unit.name for part in mission_of(study).parts for unit in units_of(part)})


def _block_count(whole: Assembly) -> int:
    return sum(copies for _, copies, _ in physical_leaves(whole))
