"""PFDavg and PFH in symbols: the closed form where there is one, and the leading term.

Between two tests each source of failures has an exposure, its rate times the time since its last test, that grows
linearly. The closed form integrates the structure in exp(-exposure). The leading term keeps the products of exposures
that belong to minimal cut sets: see Rausand, "Reliability of Safety-Critical Systems", 2014, chapter 8.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import sympy
from sympy import Add, Expr, Mul, Rational, S

from rbd.errors import InputError, LimitError
from rbd.expressions import Expression
from rbd.expressions.units import length_in
from rbd.laws.law import LawSpec
from rbd.measures.formulas.closed_form import ClosedForm
from rbd.measures.formulas.polynomials import Minimal, Polynomial, TooManyTerms, Whole
from rbd.measures.safety.parts import OuterSeries
from rbd.measures.study import Study
from rbd.model.assembly import GROUPS, Assembly, CommonCauseEvent, Gate, Leaf, Part, Unit, taken_out, with_items
from rbd.model.common_cause import events_of, share_of
from rbd.model.features import features_of
from rbd.model.lives import life_of
from rbd.model.proof_tests import FULL_COVERAGE, coverages, first_test
from rbd.numerics.periods import ratio_of
from rbd.remedies import Command
from rbd.solvers.contract import Kind, relevant
from rbd.structure.fold import fold
from rbd.structure.symbolic.sheet import Nested

MOST_STRETCHES = 60
MOST_BLOCKS = 400
MOST_EXPONENTIALS = 60
_FEATURES = {"repair", "hidden", "idle_rate", "test", "unit.copy", "common_cause"}
_FEATURES |= {f"test.{key}" for key in ("every", "first", "stagger", "coverage")}
_FEATURES |= {f"common_cause.{key}" for key in ("beta_detected", "mgl", "alpha", "phi")}
_U = sympy.Dummy("u")
"""From 0 at the start of a stretch between tests to 1 at its end."""


class Source(NamedTuple):
    """Of failures, in one stretch. Without a ``rate``, the ``exposure`` is a constant probability."""

    exposure: Expr
    rate: Expr | None
    event: CommonCauseEvent | None = None


class _Calendar(NamedTuple):
    """``length`` is the period as a multiple of the shortest, and ``phase`` the first test's share of it."""

    period: Expr
    length: Rational
    phase: Rational
    coverage: Expression


def periodic_formula(study: Study, measure: str, letter: str, symbols: Mapping[str, Expr]) -> ClosedForm:
    """Without a closed form the leading term stands alone, and the result says so."""
    series, notes = OuterSeries(study.varied(expand=True)), list[str]()
    written, numbers = series.assembly, f"{Command('safety')} gives the numbers"
    if unknown := relevant(features_of(study.model, written), Kind.STEADY) - _FEATURES:
        raise LimitError(f"there is no formula of {measure} with '{min(unknown)}'; {numbers}")
    if len(written.leaves) > MOST_BLOCKS:
        raise LimitError(f"a formula of {measure} takes at most {MOST_BLOCKS} blocks; {numbers}")
    if (hour := length_in("h", study.model.time_unit) if measure == "pfh" else 1) is None:
        raise InputError(f"there is no pfh: the time unit '{study.model.time_unit}' has no length in hours")
    scale, closed = sympy.nsimplify(hour, rational=True, tolerance=1e-14), None
    try:
        cycles = [_Cycle(study, part, symbols) for part in _independent(series)]
        leading = scale * Add(*(cycle.leading(measure) for cycle in cycles))
    except TooManyTerms:
        raise LimitError(f"the formula of {measure} has too many terms; {numbers}") from None
    notes += [note for cycle in cycles for note in cycle.notes]
    if any(cycle.repaired for cycle in cycles):
        notes.append(
            "the leading term leaves out the repair that follows a test, and counts a whole repair time for a common "
            "cause that is noticed at once"
        )
    elif not any(cycle.partial for cycle in cycles):
        try:
            whole = _Cycle(study, written, symbols) if cycles[1:] else cycles[0]
            closed = scale * whole.closed(measure)
            notes += whole.notes
        except (TooManyTerms, LimitError):
            pass
    if closed is None:
        notes.append(f"there is no short closed form, so this is the leading term, for small rates; {numbers}")
    nested = Nested(leading if closed is None else closed)
    return ClosedForm(letter, None, nested, tuple(dict.fromkeys(notes)), leading, closed is not None)


def _independent(series: OuterSeries) -> list[Assembly]:
    """The items of the outer series, if they share neither a block nor a cause."""
    parts = [taken_out(series.assembly, item.place) for item in series.items]
    held = Counter(
        one for part in parts for one in {leaf if _cause(leaf) is None else _cause(leaf) for leaf in part.leaves}
    )
    return parts if max(held.values(), default=0) == 1 else [series.assembly]


def _cause(leaf: Leaf) -> int | None:
    return getattr(leaf, "cause", None)


@dataclass
class _Cycle:
    """An Assembly of single blocks through the common cycle of their tests."""

    study: Study
    assembly: Assembly
    symbols: Mapping[str, Expr]

    def __post_init__(self) -> None:
        self.notes: list[str] = []
        self._blocks = self.study.model.blocks
        self._units = [leaf for leaf in self.assembly.leaves if isinstance(leaf, Unit) and self._life(leaf).timed]
        self.repaired = any(self._blocks[unit.block].repair for unit in self._units)
        self.partial = any(len(self._modes([unit.block])) > 1 for unit in self._units)
        periods = [test.every for unit in self._units for test in self._blocks[unit.block].tests]
        self._base = periods[0].symbolic(self.symbols) if periods else S.One
        self._calendars = {unit: list(self._calendars_of(unit)) for unit in self._units}
        every = {calendar[1:3] for some in self._calendars.values() for calendar in some}
        lengths = [length for length, _ in every] or [S.One]
        self._length = Rational(math.lcm(*(one.p for one in lengths)), math.gcd(*(one.q for one in lengths)))
        if max(self._length / length for length in lengths) > MOST_STRETCHES:
            raise self._too_long()
        instants = {(step + phase) * length for length, phase in every for step in range(self._length / length)}
        ordered = sorted(instants) or [S.Zero]
        self._stretches = list(pairwise([*ordered, ordered[0] + self._length]))
        if len(self._stretches) > MOST_STRETCHES:
            raise self._too_long()

    def leading(self, measure: str) -> Expr:
        terms: dict[Expr, Expr] = {}
        for start, end in self._stretches:
            sources, polynomial = self._down(start, end, Minimal())
            fatal = {sources[powers[0]].event for powers in polynomial if len(powers) == 1} - {None}
            for powers, factor in polynomial.items():
                if powers[1:] and any(sources[place].event in fatal for place in powers):
                    continue  # a higher order of an event that is a cut set by itself
                chosen = [(sources[place], power) for place, power in Counter(powers).items()]
                for term in [Mul(*(one.exposure**n for one, n in chosen))] if measure == "pfd_avg" else _flows(chosen):
                    outside, inside = term.as_independent(_U, as_Add=False)
                    mean = Add(*(part / (power + 1) for (power,), part in sympy.Poly(inside, _U).terms()))
                    terms[outside] = terms.get(outside, S.Zero) + factor * mean * (end - start) / self._length
        like: dict[Expr, Expr] = {}
        for outside, mean in terms.items():
            count, rest = (outside * sympy.factor_terms(sympy.expand(mean))).as_coeff_Mul()
            like[rest] = like.get(rest, S.Zero) + count
        total = Add(*(Mul(count, rest) for rest, count in like.items()))
        return min(total, sympy.expand(total), key=sympy.count_ops)

    def closed(self, measure: str) -> Expr:
        """What a stretch adds to the failures is what it adds to the chance of being down."""
        terms = []
        for start, end in self._stretches:
            sources, polynomial = self._down(start, end, Whole())
            for powers, factor in polynomial.items():
                chosen = [sources[place] for place in powers]
                weight = factor * Mul(*(1 - one.exposure for one in chosen if one.rate is None))
                exposure = Add(*(one.exposure for one in chosen if one.rate is not None))
                first, last = (sympy.factor(exposure.subs(_U, at)) for at in (0, 1))
                rise, share = sympy.factor(last - first), (end - start) / self._length
                fall = sympy.exp(-first) - sympy.exp(-last)
                if measure == "pfh":
                    terms.append(Mul(-weight, fall, 1 / (self._length * self._base)))
                else:
                    terms.append(
                        weight * share * sympy.exp(-first) if rise == 0 else Mul(weight, share, fall, 1 / rise)
                    )
            if len(terms) > MOST_EXPONENTIALS:
                raise TooManyTerms
        return Add(*terms)

    def _down(self, start: Rational, end: Rational, arithmetic: Minimal | Whole) -> tuple[list[Source], Polynomial]:
        """The different sources in a stretch, and the chance of being down as a polynomial in them."""
        parts: list[Part] = []
        sources: list[Source] = []

        def added(source: Source) -> int:
            sources.append(source)
            parts.append(Unit(str(len(parts)), ""))
            return len(parts) - 1

        struck: dict[Unit, list[int]] = {unit: [] for unit in self._units}
        for source, members in self._common(start, end):
            place = added(source)
            for member in members:
                struck[member].append(place)
        places: list[int] = []
        for part in self.assembly.parts:
            if isinstance(part, GROUPS):
                parts.append(with_items(part, places.__getitem__))
            elif isinstance(part, Unit) and part in struck:
                items = (*map(added, self._own(part, start, end)), *struck[part])
                parts.append(Gate(len(items), items, (1,) * len(items)))
            else:
                added(Source(1 - self._life(part).reliability(S.Zero, self.symbols), None))
            places.append(len(parts) - 1)
        if not (plan := self.study.plan_of(Assembly(parts, places[self.assembly.root]))):
            raise TooManyTerms
        numbers = {source: number for number, source in enumerate(dict.fromkeys(sources))}
        leaves = [
            {} if source.exposure == 0 and not source.rate else arithmetic.leaf(numbers[source]) for source in sources
        ]
        return list(numbers), fold(plan, leaves, arithmetic)[plan.root]

    def _own(self, unit: Unit, start: Rational, end: Rational) -> Iterator[Source]:
        noticed, hidden = self._rates(unit, unit)
        modes = self._modes([unit.block]) if hidden != 0 else []
        age = Add(*(share * self._age(unit, level, start, end)[1] for level, share in modes))
        sources = Source(noticed * self._repair(unit), noticed), Source(hidden * sympy.factor_terms(age), hidden)
        return (source for source in sources if source.rate != 0)

    def _common(self, start: Rational, end: Rational) -> Iterator[tuple[Source, list[Unit]]]:
        """An event has a source for each span between its members' last tests. It holds those tested before that."""
        model = self.study.model
        for cause in dict.fromkeys(unit.cause for unit in self._units if unit.cause is not None):
            units = [unit for unit in self._units if unit.cause == cause]
            for event in events_of(model, cause, [unit.name for unit in units]):
                members = [unit for unit in units if not event.members or unit.name in event.members]
                noticed, hidden = self._rates(members[0], event)
                if noticed != 0:
                    yield Source(noticed * self._repair(members[0]), noticed), members
                for level, share in self._modes(model.common_causes[cause].blocks) if hidden != 0 else ():
                    ages = {unit: self._age(unit, level, start, end) for unit in members}
                    earlier, rate = S.Zero, hidden * share
                    for since, age in sorted(dict(ages.values()).items()):
                        source = Source(hidden * share * sympy.factor_terms(age - earlier), rate, event)
                        yield source, [unit for unit in members if ages[unit][0] >= since]
                        earlier, rate = age, S.Zero

    def _rates(self, unit: Unit, leaf: Unit | CommonCauseEvent) -> tuple[Expr, Expr]:
        """Of the failures that are noticed at once, and of the hidden ones."""
        block, model = self._blocks[unit.block], self.study.model
        if (rate := self._life(unit._replace(cause=None)).constant_rate(self.symbols)) is None:
            raise LimitError(
                f"'{unit.block}' has no constant rate, and so no formula; {Command('safety')} gives numbers"
            )
        if not block.comes_back:
            raise _never_settles(unit)
        hidden = block.hidden.symbolic(self.symbols) if block.hidden else S.Zero
        noticed, unnoticed = (
            sympy.factor_terms(sympy.cancel(rate * share)) * share_of(model, leaf, detected).symbolic(self.symbols)
            for share, detected in ((1 - hidden, True), (hidden, False))
        )
        return noticed, unnoticed

    def _repair(self, unit: Unit) -> Expr:
        repair = self._blocks[unit.block].repair
        return repair.mean(self.symbols) if repair else S.Zero

    def _life(self, leaf: Leaf) -> LawSpec:
        assert isinstance(leaf, Unit | CommonCauseEvent)
        life = life_of(self.study.model, leaf)
        assert isinstance(life, LawSpec)
        return life

    def _modes(self, blocks: Sequence[str]) -> list[tuple[list[Expression], Expr]]:
        """Each mode of their hidden failures: the coverages that find it, and its share."""
        levels = coverages((self._blocks[block] for block in blocks), self.study.values)
        bounds = pairwise([S.Zero, *(level.symbolic(self.symbols) for level in levels)])
        return [(levels[place:], high - low) for place, (low, high) in enumerate(bounds) if high != low]

    def _age(self, unit: Unit, levels: list[Expression], start: Rational, end: Rational) -> tuple[Rational, Expr]:
        """The time since the last test with one of these coverages: at the start of a stretch, and all through it."""
        calendars = [one for one in self._calendars[unit] if one.coverage in levels]
        if not calendars:
            raise _never_settles(unit)
        last = min(calendars, key=lambda one: ((start - one.phase * one.length) % one.length, one.length))
        since = (start - last.phase * last.length) % last.length
        return since, last.period * ((since + (end - start) * _U) / last.length)

    def _calendars_of(self, unit: Unit) -> Iterator[_Calendar]:
        for test in self._blocks[unit.block].tests:
            period, first = test.every.symbolic(self.symbols), first_test(test, unit).symbolic(self.symbols)
            phase = self._ratio(first, period) % 1
            yield _Calendar(period, self._ratio(period, self._base), phase, test.coverage or FULL_COVERAGE)

    def _ratio(self, time: Expr, period: Expr) -> Rational:
        """If it depends on parameters it is taken at their values, with a note."""
        ratio = sympy.cancel(time / period)
        at = ratio.xreplace({sympy.Symbol(name): value for name, value in self.study.values.items()})
        if not sympy.sympify(at).is_number:
            raise InputError(
                f"the ratio of the times {time} and {period} is not known", "write one as a multiple of the other"
            )
        if not at:
            return S.Zero
        if not (terms := ratio_of(float(at), 1.0, MOST_STRETCHES)):
            raise self._too_long()
        found = Rational(*terms) if at >= 1 else Rational(*terms[::-1])
        if not ratio.is_number:
            self.notes.append(f"this holds for {time} = {found * period}, as the model has it")
        return found

    @staticmethod
    def _too_long() -> LimitError:
        return LimitError(f"its tests have no cycle short enough for a formula; {Command('safety')} gives the numbers")


def _flows(chosen: list[tuple[Source, int]]) -> Iterator[Expr]:
    """The rates at which a cut set is completed by each of its sources."""
    for last, power in chosen:
        yield power * (last.rate or S.Zero) * Mul(*(one.exposure ** (n - (one is last)) for one, n in chosen))


def _never_settles(unit: Unit) -> InputError:
    cause = f"some failures of '{unit.block}' are never put right, so there is no settled cycle"
    return InputError(cause, "add a full test, if only at the end of the plant's life")
