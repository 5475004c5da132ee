"""The choice of a route, and every command over a route that is not exact."""

import ast
import dataclasses
import math
import re
from pathlib import Path

import pytest
from scipy import integrate, stats

import rbd
from rbd.routing import solvers
from rbd.solvers.contract import Kind, Solver, relevant
from tests.crossing.cells import CELLS

WORN = """
parameters: {eta: 900}
blocks:
  pump: {law: weibull, shape: 2, scale: eta, cost: 1}
  plc: {rate: 1e-4, cost: 1}
graph: plc -> sharing(1, 2 * pump)
tolerance: 4%
"""
QUEUE = """
parameters: {lam: 0.01}
blocks:
  pump: {rate: lam, repair: {law: fixed, time: 30}}
graph: parallel(2 * pump)
repair: {crews: 1}
"""


def pumps_last(t, eta=900):
    """Both last, or one fails at s and the other, which then ages twice as fast, reaches the age 2 t - s."""
    life = stats.weibull_min(2, scale=eta)
    return life.sf(t) ** 2 + 2 * integrate.quad(lambda s: life.pdf(s) * life.sf(2 * t - s), 0, t)[0]


def worn_fails(t, eta=900):
    return 1 - math.exp(-1e-4 * t) * pumps_last(t, eta)


def queue_is_down(lam=0.01):
    """A repair leaves the pair down for what is left of it after the other pump has failed."""
    alone = math.exp(-30 * lam)
    return (30 - (1 - alone) / lam) / (30 + alone / (2 * lam))


def near(interval, truth):
    """Within twice the width of a 95% interval, which no seed should miss."""
    low, high = interval
    return low < high and abs(truth - (low + high) / 2) <= high - low


def test_a_solver_sees_only_the_features_that_it_declares(monkeypatch):
    seen = set()

    def watched(kind):
        estimate = kind.estimate

        def watching(self, module, question, budget):
            assert question.kind in self.questions and relevant(module.features, question.kind) <= self.features
            seen.add(type(self))
            return estimate(self, module, question, budget)

        monkeypatch.setattr(kind, "estimate", watching)

    kinds = {type(solver) for solver in solvers.solvers()}
    for kind in kinds:
        watched(kind)
    for cell in CELLS:
        if cell.group == "parallel" or cell.key == "law":
            rbd.loads(cell.text()).check()
    assert seen == kinds


def test_a_feature_that_no_solver_declares_is_refused_by_name(monkeypatch):
    system = "{blocks: {A: {rate: 1, mttr: 1, hidden: 0.5, detection_time: 2}}, graph: standby(2 * A), tolerance: 5%}"
    for solver in solvers.solvers():
        monkeypatch.setattr(type(solver), "features", solver.features - {"hidden"})
    for ask in (lambda one: one.availability(), lambda one: one.mttf(with_repair=True)):
        with pytest.raises(rbd.LimitError, match="no solver for it supports 'hidden'"):
            ask(rbd.loads(system))
    assert "'hidden'" in rbd.loads(system).check().refusals["availability"]


def test_a_new_field_of_the_model_reaches_no_solver():
    """Whoever adds one has a refusal until a solver declares it, even for blocks that have closed forms."""
    from rbd.io.reading import parse_model
    from rbd.measures.study import Study

    model = parse_model("{blocks: {A: {rate: 1, mttr: 1}}, graph: parallel(2 * A), tolerance: 5%}")
    policy = dataclasses.make_dataclass("Policy", [("shifts", int, 0)], bases=(type(model.repair),), frozen=True)
    larger = dataclasses.make_dataclass("Model", [("weather", int, 0)], bases=(type(model),), frozen=True, eq=False)
    fields = {one.name: getattr(model, one.name) for one in dataclasses.fields(model)}
    for name, changed in (
        ("weather", larger(**fields, weather=1)),
        ("shifts", dataclasses.replace(model, repair=policy(shifts=2))),
    ):
        with pytest.raises(rbd.LimitError, match=f"'{name}'"):
            Study(changed).router.steady()


def test_the_error_of_a_solver_is_not_a_reason_to_try_another(monkeypatch):
    class Broken(Solver):
        name = title = "broken"
        questions, features = frozenset(Kind), frozenset({"repair", "standby"})

        def estimate(self, module, question, budget):
            return solvers.Offer("exact")

        def solve(self, module, question, budget):
            raise rbd.LimitError("broken")

    working = list(solvers.solvers())
    monkeypatch.setattr(solvers, "solvers", lambda: iter([Broken(), *working]))
    with pytest.raises(rbd.LimitError, match="broken"):
        rbd.loads("{blocks: {A: {rate: 1, mttr: 1}}, graph: standby(2 * A), tolerance: 5%}").availability()


def test_check_tells_the_route_of_each_module(run):
    model = (
        "{blocks: {A: {rate: 1, mttr: 1}, B: {law: weibull, shape: 2, scale: 1, mttr: 1}}, graph: A -> standby(2 * B)}"
    )
    routes = run("check model.yaml --json", model).json["routes"]
    assert [(one["solver"], one["error"]) for one in routes["reliability"]] == [
        ("closed form", "exact"),
        ("convolution", "exact"),
    ]
    assert [one["error"] for one in routes["availability"]] == ["exact", "ci"]
    assert "Sampling needs --tolerance" in run("check model.yaml").out


@pytest.mark.parametrize(
    "line",
    [
        "availability",
        "importance --availability",
        "sensitivity --availability",
        "solve --for lam --target 'unavailability <= 0.01'",
        "plot --of availability -o a.svg",
    ],
)
def test_a_refusal_says_why_and_which_flag_answers(run, line):
    outcome = run(line.replace(" ", " model.yaml ", 1) if " " in line else f"{line} model.yaml", QUEUE)
    assert outcome.status == 3 and "repair time of block 'pump'" in outcome.err and "--tolerance" in outcome.err


def test_the_life_by_sampling():
    system = rbd.loads(WORN)
    result = system.eval(500)
    assert not result.exact and near(result.points[0].unreliability_ci, worn_fails(500))
    assert result.to_dict() == rbd.loads(WORN).eval(500).to_dict() != system.with_options(seed=1).eval(500).to_dict()
    assert not system.eval().notes
    assert near(system.importance(500).blocks["plc"].birnbaum_ci, pumps_last(500))
    assert near(
        system.compare(system.with_parameters(eta=1200), 500).points[0].unreliability_gain_ci,
        worn_fails(500) / worn_fails(500, 1200),
    )
    assert near(system.solve("eta", f"unreliability(500) <= {worn_fails(500, 1100)}").value_ci, 1100)
    slope = math.log(worn_fails(500, 909) / worn_fails(500, 891)) / 0.02
    assert near(system.sensitivity(500, mttf=False).parameters["eta"].unreliability_log_ci, slope)
    best = system.optimize(budget=4, t=500)
    assert best.copies == {"pump": 1, "plc": 2} and not best.exact and not best.optimal
    plot = system.plot(of="unreliability", t=1000)
    curve = plot.panels[0].curves[0]
    assert not plot.exact and all(near((curve.low[i], curve.high[i]), worn_fails(curve.x[i])) for i in (9, -1))


def test_the_steady_state_by_sampling():
    system = rbd.loads(QUEUE).with_options(tolerance=0.03)
    assert near(system.availability().unavailability_ci, queue_is_down())
    one_pump = 30 / 130
    assert near(system.importance(availability=True).blocks["pump[1]"].raw_ci, one_pump / queue_is_down())
    slope = math.log(queue_is_down(0.0101) / queue_is_down(0.0099)) / 0.02
    assert near(system.sensitivity(availability=True).parameters["lam"].elasticity_ci, slope)


def test_a_sum_past_the_limits_of_convolution_is_sampled():
    stages = [{"law": "uniform", "low": 0, "high": 1 + number} for number in range(110)]
    system = rbd.System(rbd.Block("wear", stages=stages))
    with pytest.raises(rbd.LimitError, match="tolerance"):
        system.reliability(3000)
    assert near(system.with_options(tolerance=0.05).eval(110 * 111 / 4).points[0].unreliability_ci, 0.5)


def test_no_message_of_the_library_speaks_in_flags():
    flag = re.compile(r"(?<![\w<!(-])--[a-z]{2}|'rbd [a-z]+|(?<![\w-])-[tno]\b")
    package = Path(rbd.__file__).parent
    for path in package.rglob("*.py"):
        for_a_shell = path.relative_to(package).parts[0] in ("cli", "editor", "remedies.py")
        if not (for_a_shell or path.match("report/record.py")) and flag.search(text := path.read_text("utf-8")):
            nodes = list(ast.walk(ast.parse(text)))
            prose = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts = (node.value for node in nodes if isinstance(node, ast.Constant) and node not in prose)
            assert not [one for one in texts if isinstance(one, str) and len(one) < 300 and flag.search(one)], path


def test_importance_and_derivatives_over_a_bounded_structure_hold_the_exact_ones():
    import networkx

    grid = rbd.from_networkx(
        networkx.grid_2d_graph(7, 7), source=(0, 0), sink=(6, 6), links="rate=lam", parameters=["lam"]
    )
    grid = grid.with_parameters(lam=0.1)
    exact = grid.sensitivity(1, mttf=False)
    bounded = grid.with_options(max_memory=1e5, tolerance=0.3).sensitivity(1, mttf=False)
    assert not bounded.exact and bounded.blocks.keys() == exact.blocks.keys()
    for name, row in bounded.blocks.items():
        low, high = row.unreliability_log_bounds
        assert low - 1e-7 <= exact.blocks[name].unreliability_log <= high + 1e-7
    ranked = grid.importance(1, fussell_vesely=False).blocks
    for name, row in grid.with_options(max_memory=1e5, tolerance=0.3).importance(1).blocks.items():
        for key in ("birnbaum", "criticality", "diagnostic", "raw", "rrw"):
            low, high = getattr(row, f"{key}_bounds")
            assert low - 1e-12 <= getattr(ranked[name], key) <= high + 1e-12
    assert bounded.parameters["lam"].unreliability_log == pytest.approx(
        exact.parameters["lam"].unreliability_log, rel=0.3
    )
