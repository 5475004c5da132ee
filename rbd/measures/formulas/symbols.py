"""The names in a formula: the model's parameters, and the definitions, which must not be mistaken for them."""

from __future__ import annotations

import builtins
import itertools
import keyword
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator

import sympy
from sympy import Expr

from rbd.model.model import Model
from rbd.model.parameters import in_order
from rbd.structure.symbolic.sheet import TIME, Nested, atoms

_SMALL = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
GREEK = dict(zip(f"{_SMALL} {_CAPITAL}".split(), "αβγδεζηθικλμνξπρστφχψω" + "ΓΔΘΛΞΠΣΦΨΩ", strict=True))
FUNCTION_LETTERS = {"gamma": "Γ", "uppergamma": "Γ", "lowergamma": "γ", "log": "ln", "Min": "min", "Max": "max"}

_TAKEN = frozenset((*dir(sympy), *dir(builtins), *keyword.kwlist))


def parameter_symbols(model: Model, numeric: bool = False) -> dict[str, Expr]:
    """What stands for each parameter, and for ``t``: its own symbol or, if ``numeric``, its exact value."""
    symbols = {name: sympy.Symbol(name) for name in model.parameters} | {"t": TIME}
    if numeric:
        valued = {name: value for name, value in model.parameters.items() if value is not None}
        for name in in_order(valued):
            if name in valued:
                symbols[name] = valued[name].symbolic(symbols)
    return symbols


def is_plain(name: str) -> bool:
    """Whether SymPy reads a bare name as a symbol of that name.

    >>> [is_plain(name) for name in ("lam", "Насос", "lambda", "E", "gamma", "pump-1")]
    [True, True, False, False, False, False]
    """
    spelled = name.isidentifier() and re.fullmatch(r"\w+", name) and unicodedata.is_normalized("NFKC", name)
    return bool(spelled) and name not in _TAKEN


def letter_and_subscript(name: str) -> tuple[str, str]:
    """A name as it is typeset.

    >>> letter_and_subscript("lambda1"), letter_and_subscript("p_main_pump"), letter_and_subscript("rate")
    (('λ', '1'), ('p', 'main_pump'), ('rate', ''))
    """
    parts = re.fullmatch(r"([^\W_]+)_(.+)", name, re.DOTALL) or re.fullmatch(r"([^\W\d_]+)(\d+)", name)
    letter, subscript = parts.groups() if parts else (name, "")
    return GREEK.get(letter, letter), subscript


def with_plain_names(nested: Nested, reserved: Iterable[str] = ()) -> Nested:
    """Definitions and bound variables under names that SymPy reads as they stand, and that no other symbol has."""
    defined = dict(nested.definitions)
    mentioned = (atom for value in (*defined.values(), nested.expression) for atom in atoms(value) if atom.is_Symbol)
    symbols = dict.fromkeys([*defined, *mentioned])
    taken = {*reserved, *(symbol.name for symbol in symbols if not symbol.is_Dummy)}
    numbers: defaultdict[str, Iterator[int]] = defaultdict(lambda: itertools.count(1))
    names = {}
    for symbol in (symbol for symbol in symbols if symbol.is_Dummy):
        letter = match[0] if (match := re.match("[A-Za-z]+", symbol.name)) else "u"
        name = "" if symbol.name == letter and symbol in defined else symbol.name
        while name in taken or not is_plain(name):
            name = f"{letter}{next(numbers[letter])}"
        taken.add(name)
        names[symbol] = sympy.Symbol(name)
    definitions = tuple((names.get(name, name), value.xreplace(names)) for name, value in defined.items())
    return Nested(nested.expression.xreplace(names), definitions)
