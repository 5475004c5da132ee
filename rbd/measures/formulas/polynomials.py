"""The chance that a coherent structure is down, as a polynomial with whole coefficients in numbered variables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from rbd.model.assembly import Gate
from rbd.structure.fold import CoherentArithmetic

MOST_TERMS = 300

Polynomial = dict[tuple[int, ...], int]
"""Each monomial is its variables in order, each as often as its power."""


class TooManyTerms(Exception):
    pass


class _Polynomials(CoherentArithmetic[Polynomial]):
    def sum(self, *terms: Polynomial) -> Polynomial:
        total: Counter[tuple[int, ...]] = Counter()
        for term in terms:
            total.update(term)
        return self.kept({monomial: factor for monomial, factor in total.items() if factor})

    def product(self, first: Polynomial, second: Polynomial) -> Polynomial:
        rows = ({tuple(sorted(a + b)): x * y for b, y in second.items()} for a, x in first.items())
        return self.sum(*rows)

    def kept(self, polynomial: Polynomial) -> Polynomial:
        if len(polynomial) > MOST_TERMS:
            raise TooManyTerms
        return polynomial

    def gate(self, gate: Gate, items: Sequence[Polynomial]) -> Polynomial:
        return self.gate_by_pivots(gate, items, {}, {(): 1})


class Whole(_Polynomials):
    """In the leaves' chances of being up."""

    def leaf(self, variable: int) -> Polynomial:
        return {(): 1, (variable,): -1}

    def pivot(self, on: Polynomial, works: Polynomial, fails: Polynomial) -> Polynomial:
        return self.sum(works, self.product(on, self.sum(fails, {monomial: -x for monomial, x in works.items()})))


class Minimal(_Polynomials):
    """In their chances of being down, without any monomial that is a multiple of another."""

    def leaf(self, variable: int) -> Polynomial:
        return {(variable,): 1}

    def pivot(self, on: Polynomial, works: Polynomial, fails: Polynomial) -> Polynomial:
        return self.sum(works, self.product(on, fails))

    def kept(self, polynomial: Polynomial) -> Polynomial:
        minimal: dict[tuple[int, ...], Counter[int]] = {}
        for monomial in sorted(polynomial, key=len):
            powers = Counter(monomial)
            if not any(other <= powers for other in minimal.values()):
                minimal[monomial] = powers
            if len(minimal) > MOST_TERMS:
                raise TooManyTerms
        return {monomial: polynomial[monomial] for monomial in minimal}
