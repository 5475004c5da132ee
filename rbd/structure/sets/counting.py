"""How many minimal sets there are, exactly, without listing one: sums for alternatives, products for combinations."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any

from rbd.errors import LimitError
from rbd.remedies import Option
from rbd.structure.sets.recipes import Choice, Listed, Recipes

MOST_DIGITS = 200_000
MOST_PRODUCTS = 10**7


@dataclass(frozen=True, slots=True)
class Tally:
    """Numbers of sets by order: a polynomial, as (order, number) pairs, that drops the terms beyond ``max_order``."""

    terms: tuple[tuple[int, int], ...]
    max_order: int

    def __add__(self, other: Tally) -> Tally:
        total = dict(self.terms)
        for order, number in other.terms:
            total[order] = total.get(order, 0) + number
        return Tally(tuple(sorted(total.items())), self.max_order)

    def __mul__(self, other: Tally | int) -> Tally:
        terms = ((0, other),) if isinstance(other, int) else other.terms
        _check_products(len(self.terms) * len(terms))
        total: dict[int, int] = defaultdict(int)
        for order, number in self.terms:
            for more, times in terms:
                if order + more > self.max_order:
                    break
                _check_digits((number.bit_length() + times.bit_length()) * math.log10(2))
                total[order + more] += number * times
        return Tally(tuple(sorted(total.items())), self.max_order)

    def __pow__(self, exponent: int) -> Tally:
        result = Tally(((0, 1),), self.max_order)
        if exponent and (not self.terms or self.terms[0][0] * exponent > self.max_order):
            return Tally((), self.max_order)
        for bit in f"{exponent:b}":
            result = result * result * self if bit == "1" else result * result
        return result

    def __bool__(self) -> bool:
        return bool(self.terms)


def count_sets(recipes: Recipes) -> int:
    """The number of minimal sets of recipes that were made without an order limit."""
    total: int = _sum_over_sets(recipes, 0, 1, 1)
    return total


def count_by_order(recipes: Recipes, max_order: int) -> dict[int, int]:
    """The number of minimal sets of each order up to ``max_order``, for the orders that have any."""
    zero, one, leaf = (Tally(terms, max_order) for terms in ((), ((0, 1),), ((1, 1),)))
    return dict(_sum_over_sets(recipes, zero, one, leaf).terms)


def _sum_over_sets(recipes: Recipes, zero: Any, one: Any, leaf: Any) -> Any:
    """The sum over all sets of the product of their leaves, in integers or in Tallies."""
    values = [leaf] * recipes.leaves
    for recipe in recipes.steps:
        if isinstance(recipe, Listed):
            weights = [values[item] for item in recipe.items]
            nodes = recipe.family.fold((zero, one), weights, lambda without, with_, weight: without + with_ * weight)
            values.append(nodes[recipe.family.root])
        else:
            values.append(_choices(recipe, values, zero, one))
    return values[recipes.root]


def _choices(choice: Choice, values: list[Any], zero: Any, one: Any) -> Any:
    """An elementary symmetric polynomial of the items' values. Equal items are taken together, by a binomial."""
    groups: Counter[Any] = Counter()
    for item, count in zip(choice.items, choice.counts, strict=True):
        groups[values[item]] += count
    ways, later, products = {choice.take: one}, sum(choice.counts), 0
    for value, count in groups.items():
        later -= count
        ranges = {left: range(max(0, left - later), min(left, count) + 1) for left in ways}
        products += sum(map(len, ranges.values()))
        _check_products(products)
        terms = {taken: _some_of(value, count, taken) for taken in set().union(*ranges.values())}
        before, ways = ways, defaultdict(lambda: zero)
        for left, options in ranges.items():
            for taken in options:
                ways[left - taken] += before[left] * terms[taken]
    return ways.get(0, zero)


def _some_of(value: Any, count: int, taken: int) -> Any:
    """The ways to take some of ``count`` equal items."""
    if isinstance(value, int) and value > 1:
        _check_digits(taken * math.log10(value))
    power = value**taken
    if not power:
        return power
    if fewer := min(taken, count - taken):
        _check_digits(fewer * math.log10(math.e * count / fewer))
    return power * math.comb(count, taken)


def _check_digits(digits: float) -> None:
    if digits > MOST_DIGITS:
        raise LimitError(
            f"the number of minimal sets has some {MOST_DIGITS:,} digits or more; use a low {Option('max_order')}"
        )


def _check_products(products: int) -> None:
    if products > MOST_PRODUCTS:
        raise LimitError(
            f"counting the minimal sets takes over {MOST_PRODUCTS:,} products; use a low {Option('max_order')}"
        )
