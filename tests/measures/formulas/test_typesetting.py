"""What is written is what was meant, in every notation."""

import random
from xml.etree import ElementTree

import pytest
import sympy

from rbd.measures.formulas.latex import LaTeX
from rbd.measures.formulas.mathml import MathML, math_elements
from rbd.measures.formulas.notation import Notation, SymPyNotation
from rbd.measures.formulas.typesetting import typeset

a, b, t = sympy.symbols("a b t")


def random_expression(draw, depth):
    if not depth:
        return draw.choice(
            [a, b, t, sympy.Integer(3), sympy.Rational(2, 7), sympy.Rational(-3, 40), sympy.Rational(1, 10**6)]
        )
    x, y = (random_expression(draw, draw.randrange(depth)) for _ in range(2))
    positive = 1 + y**2
    power = draw.choice([-2, sympy.Rational(1, 2), sympy.Rational(-3, 2), a, -b])
    return draw.choice([x + y, x - y, x * y, -x * y, x / positive, positive**power, sympy.exp(-x) * y])


@pytest.mark.parametrize("seed", range(60))
def test_text_reads_back_to_the_same_value_and_markup_is_balanced(seed):
    expression = random_expression(random.Random(seed), 4)
    point = {a: 0.3, b: 0.7, t: 1.1}
    for notation in (Notation(), SymPyNotation()):
        read = sympy.sympify(typeset(expression, notation))
        assert float(read.xreplace(point)) == pytest.approx(float(expression.xreplace(point)), rel=1e-9)
    latex = typeset(expression, LaTeX())
    assert (latex.count("{"), latex.count(r"\left")) == (latex.count("}"), latex.count(r"\right"))
    ElementTree.fromstring(f"<p>{math_elements(typeset(expression, MathML())).replace('<wbr>', '')}</p>")


def test_latex():
    rate = sympy.Symbol("lambda_1")
    assert typeset(2 * sympy.exp(-rate * t) / (a + b), LaTeX()) == r"\frac{2 \, e^{-\lambda_{1} \, t}}{a + b}"


def test_a_power_of_a_subscripted_symbol_stands_over_the_subscript():
    assert typeset(sympy.Symbol("p_3") ** 2, MathML()).startswith("<msubsup><mi>p</mi><mn>3</mn>")


def test_names_stay_text():
    name = sympy.Symbol(r"p_<b>\input{x}$")
    assert "".join(ElementTree.fromstring(typeset(name, MathML())).itertext()) == r"p<b>\input{x}$"
    assert typeset(name, LaTeX()) == r"p_{\text{\textless{}b\textgreater{}\textbackslash{}input\{x\}\$}}"
