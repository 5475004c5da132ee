"""Structures with ``not``, held to a brute force over all states."""

import itertools
import math

import pytest
import sympy

import rbd
from tests.structure.circuits import RandomCircuit

SIZES = [(6, 6), (9, 30)]
"""Blocks and gates: the first are solved by pivoting, and the second by decision diagrams."""


def table_of(circuit):
    names = list(circuit.chances)
    subsets = (frozenset(itertools.compress(names, state)) for state in itertools.product((0, 1), repeat=len(names)))
    return {failed: circuit.works(failed) for failed in subsets}


def unreliability(table, chances):
    return math.fsum(
        math.prod(1 - p if name in failed else p for name, p in chances.items())
        for failed, up in table.items()
        if not up
    )


def minimal(sets):
    kept = []
    for one in sorted(sets, key=len):
        kept += [] if any(other <= one for other in kept) else [one]
    return set(kept)


@pytest.mark.parametrize(("blocks", "gates"), SIZES)
def test_probability_importance_and_sets(blocks, gates):
    for seed in range(30):
        circuit = RandomCircuit(seed, blocks, gates)
        system, table, chances = rbd.loads(circuit.text()), table_of(circuit), circuit.chances
        total = unreliability(table, chances)
        assert system.unreliability() == pytest.approx(total, abs=1e-14), seed
        assert system.with_options(method="enumerate").unreliability() == pytest.approx(total, abs=1e-14), seed
        for name, row in system.importance().blocks.items():
            failed, sound = (unreliability(table, chances | {name: p}) for p in (0, 1))
            assert row.birnbaum == pytest.approx(failed - sound, abs=1e-13), seed
            assert not total or row.raw == pytest.approx(failed / total, abs=1e-11), seed
        cuts = minimal(failed for failed, up in table.items() if not up)
        paths = minimal(frozenset(chances) - failed for failed, up in table.items() if up)
        assert set(map(frozenset, system.cuts().sets)) == cuts, seed
        assert set(map(frozenset, system.cuts(max_order=2).sets)) == {cut for cut in cuts if len(cut) <= 2}, seed
        assert set(map(frozenset, system.paths().sets)) == paths, seed


def test_availability_and_formula():
    for seed in range(6):
        circuit = RandomCircuit(seed, 5, 4)
        expected = unreliability(table_of(circuit), circuit.chances)
        repaired = rbd.loads(circuit.text(lambda p: {"mttf": p, "mttr": 1 - p}))
        assert repaired.availability().unavailability == pytest.approx(expected, abs=1e-13)
        formula = sympy.sympify(rbd.loads(circuit.text(lambda p: None)).formula("unreliability", terms="blocks"))
        values = {symbol: circuit.chances[symbol.name[2:]] for symbol in formula.free_symbols}
        assert float(formula.subs(values)) == pytest.approx(expected, abs=1e-13)


INTERLOCK = "{blocks: {a: {rate: 1, mttr: 0.1}, b: {rate: 2, mttr: 0.1}}, graph: 'series(a, not(b))'}"


def test_the_state_at_a_time_is_given_and_the_rest_left_out(run):
    result = run("eval model.yaml -t 1 --json", INTERLOCK).json
    assert result["points"][0]["reliability"] == pytest.approx(math.exp(-1) * (1 - math.exp(-2)))
    assert result["mttf"] is result["points"][0]["hazard"] is None
    assert run("importance model.yaml -t 1 --json").json["blocks"]["b"]["birnbaum"] == pytest.approx(-math.exp(-1))
    assert "all other blocks" in " ".join(run("cuts model.yaml -t 1 --json").json["notes"])


@pytest.mark.parametrize(
    "line",
    [
        "eval model.yaml --life 0.1",
        "eval model.yaml --with-repair",
        "eval model.yaml --mode short",
        "formula model.yaml --of mttf",
        "formula model.yaml --of hazard",
        "formula model.yaml --of failure-frequency",
        "formula model.yaml --with-repair",
    ],
)
def test_a_measure_without_a_meaning_is_refused_by_name(run, line):
    outcome = run(line, INTERLOCK)
    assert outcome.status == 2
    assert "'not'" in outcome.err or "not has" in outcome.err


@pytest.mark.parametrize("format", ["yaml", "dot", "graphml"])
def test_it_survives_conversion_beside_a_block_called_not(format):
    system = rbd.loads("{blocks: {not: {p: 0.9}, b: {p: 0.8}}, graph: 'not -> parallel(not(b), not(not))'}")
    assert rbd.loads(system.dumps(format), format=format).reliability() == pytest.approx(0.9 * 0.2)


def test_copies_of_a_negation_and_the_builder():
    system = rbd.System(rbd.k_of_n(2, 3 * rbd.not_(rbd.Block("a", p=0.1))))
    assert system.reliability() == pytest.approx(3 * 0.9**2 - 2 * 0.9**3)
    assert system.importance().blocks["a[2]"].birnbaum == pytest.approx(-2 * 0.9 * 0.1)


@pytest.mark.parametrize("graph", ["not(a, b)", "not(2 * a)", "standby(not(a), b)"])
def test_a_misplaced_not_is_a_mistake(graph):
    with pytest.raises(rbd.InputError, match="not"):
        rbd.loads(f"{{blocks: {{'a,b': {{rate: 1}}}}, graph: '{graph}'}}").reliability(1)


CONNECTIVES = {
    "<not>{a}</not>": lambda a, b, c: not a,
    "<nand>{a}{b}{c}</nand>": lambda a, b, c: not (a and b and c),
    "<nor>{a}{b}{c}</nor>": lambda a, b, c: not (a or b or c),
    "<xor>{a}{b}{c}</xor>": lambda a, b, c: a ^ b ^ c,
    "<xor><and>{a}{b}</and><or>{b}{c}</or></xor>": lambda a, b, c: (a and b) != (b or c),
    '<xor>{a}<constant value="true"/></xor>': lambda a, b, c: not a,
    "<iff>{a}{b}</iff>": lambda a, b, c: a == b,
    "<imply>{a}{b}</imply>": lambda a, b, c: b or not a,
    '<cardinality min="1" max="2">{a}{b}{c}</cardinality>': lambda a, b, c: 1 <= a + b + c <= 2,
    '<cardinality min="0" max="1">{a}{b}{c}</cardinality>': lambda a, b, c: a + b + c <= 1,
}


@pytest.mark.parametrize(("formula", "occurs"), CONNECTIVES.items(), ids=range(len(CONNECTIVES)))
def test_each_connective_of_open_psa(formula, occurs):
    chances = {"a": 0.1, "b": 0.25, "c": 0.4}
    gate = formula.format(**{name: f'<basic-event name="{name}"/>' for name in chances})
    events = "".join(
        f'<define-basic-event name="{name}"><float value="{q}"/></define-basic-event>' for name, q in chances.items()
    )
    text = f'<opsa-mef><define-gate name="top">{gate}</define-gate>{events}</opsa-mef>'
    states = (state for state in itertools.product((False, True), repeat=3) if occurs(*state))
    expected = sum(
        math.prod(q if on else 1 - q for q, on in zip(chances.values(), state, strict=True)) for state in states
    )
    assert rbd.loads(text).unreliability() == pytest.approx(expected, rel=1e-13)


def shared_pair_fails(t):
    """Two Weibull lives of shape 2 and scale 100 under one load last for their mean."""
    s = t / 50
    return 1 - math.exp(-s * s) - math.sqrt(math.pi / 2) * s * math.exp(-s * s / 2) * math.erf(s / math.sqrt(2))


def test_importance_over_sampled_leaves_allows_for_errors_either_way():
    life = "{law: weibull, shape: 2, scale: 100}"
    text = f"{{blocks: {{A: {life}, B: {life}}}, graph: 'not(sharing(1, 2 * A)) -> sharing(1, 2 * B)'}}"
    found, q = rbd.loads(text).with_options(tolerance=0.1).importance(88), shared_pair_fails(88)
    helps, harms = sorted(found.blocks.values(), key=lambda row: row.birnbaum)
    assert (helps.birnbaum, harms.birnbaum) == pytest.approx((q - 1, q), abs=0.02)
    corners = [1 + a * b for a in helps.birnbaum_ci for b in harms.birnbaum_ci]
    assert found.unreliability_ci[0] <= min(corners) < 1 - q * (1 - q) < max(corners) <= found.unreliability_ci[1]


def test_times_are_chosen_where_a_leaf_has_no_exact_law():
    text = "{blocks: {A: {law: weibull, shape: 2, scale: 100}}, graph: 'not(sharing(1, 2 * A))'}"
    points = rbd.loads(text).with_options(tolerance=0.5).eval().points
    assert [one.reliability for one in points] == pytest.approx([shared_pair_fails(one.t) for one in points], abs=0.02)
