"""The parts of the event loop, each against a plain way to the same answer. Its functions run in Python too."""

import math
import random
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from rbd.behaviour.arithmetic import Floats
from rbd.behaviour.form import APPARENTLY_UP, UP, Behaviour, Calendar, Component, Copies, Set, Transition, surely
from rbd.behaviour.terms import Product, Sum, Total, Within
from rbd.laws.gamma import Gamma
from rbd.laws.normal import Lognormal
from rbd.laws.weibull import Weibull
from rbd.numerics.machine_code import native
from rbd.solvers.simulation.engine import Engine, watches
from rbd.solvers.simulation.kernel import calendar, randomness
from rbd.solvers.simulation.layout.program import laid_out
from rbd.solvers.simulation.layout.rows import table
from rbd.solvers.simulation.layout.tabulation import Laws
from rbd.solvers.simulation.luck import Luck
from tests.solvers.simulation.known_answers import simulator_of


def records(count, **fields):
    return [SimpleNamespace(**fields) for _ in range(count)]


def test_the_next_alarm_is_the_earliest_and_of_those_the_first():
    draw, times = random.Random(1), [math.inf] * 64
    machine = SimpleNamespace(width=64, alarms=records(128, time=math.inf, owner=0))
    for row in range(127, 0, -1):
        machine.alarms[row].owner = row - 64 if row >= 64 else machine.alarms[2 * row].owner
    for _ in range(600):
        index = draw.choice([draw.randrange(64), times.index(min(times))])
        times[index] = draw.choice([0.0, 1.0, 1.0, 2.5, math.inf, math.inf])
        calendar.schedule(machine, index, times[index])
        assert vars(machine.alarms[calendar.NEXT]) == {"time": min(times), "owner": times.index(min(times))}


def test_the_agenda_gives_the_lowest_number_first_and_each_once():
    draw, waiting = random.Random(1), set()
    machine = SimpleNamespace(cells=records(40, listed=False), agenda=[0] * 41, trial=SimpleNamespace(waiting=0))
    for _ in range(1000):
        if waiting and draw.random() < 0.4:
            assert machine.agenda[0] == min(waiting)
            calendar.drop_from_agenda(machine)
            waiting.remove(min(waiting))
        else:
            waiting.add(number := draw.randrange(40))
            calendar.put_on_agenda(machine, number)
        assert machine.trial.waiting == len(waiting)


def test_an_instant_is_never_late_and_the_same_by_any_sum():
    assert 0.3 * (1 - 1e-12) < calendar.instant(3 * 0.1) == calendar.instant(0.3) <= 0.3
    assert (calendar.instant(0.0), calendar.instant(math.inf)) == (0, math.inf)


def test_the_tables_of_the_laws_are_right_to_a_millionth():
    known = {
        Weibull(0.5, 3.0): stats.weibull_min(0.5, scale=3),
        Weibull(0.1, 3.0): stats.weibull_min(0.1, scale=3),
        Gamma(3.0, 0.2): stats.gamma(3, scale=0.2),
        Lognormal(2.0, 2.5): stats.lognorm(2.5, scale=math.exp(2)),
    }
    laws, hazards = Laws(), np.geomspace(1e-15, 60, 41)
    links = [laws.use(law, ages=False) for law in known]
    machine = SimpleNamespace(**{name: rows.view(np.recarray) for name, rows in laws.tables().items()})
    for (link, scale), law in zip(links, known.values(), strict=True):
        times = np.where(hazards < 1, law.ppf(-np.expm1(-hazards)), law.isf(np.exp(-hazards)))
        rates = scale * law.pdf(times) / law.sf(times)
        for hazard, time, rate in zip(hazards, times / scale, rates, strict=True):
            assert randomness.time_at_hazard(machine, link, hazard) == pytest.approx(time, rel=1e-6, abs=0)
            assert randomness.hazard_at(machine, link, time) == pytest.approx(rate, rel=3e-4, abs=0)
            found = randomness.cumulative_hazard(machine, link, time)
            assert randomness.time_at_hazard(machine, link, found) == pytest.approx(time, rel=1e-11, abs=0)


def test_a_table_has_the_jumps_and_the_gaps_of_its_law():
    """A fifth end at 1, none from then to 2, three fifths evenly up to 5, and the rest never."""
    parts = "{weight: 0.2, law: fixed, time: 1}, {weight: 0.6, law: uniform, low: 2, high: 5}, {weight: 0.2, rate: 0}"
    fixed = simulator_of(f"{{blocks: {{A: {{mixture: [{parts}]}}}}, graph: A}}").engine.program.fixed
    machine = SimpleNamespace(**{name: rows.view(np.recarray) for name, rows in fixed.items()})
    shares = [1e-9, 0.2 - 1e-9, 0.2 + 1e-9, 0.5, 0.8 - 1e-9, 0.8 + 1e-9]
    times = [randomness.time_at_hazard(machine, 0, -math.log1p(-share)) for share in shares]
    assert times == pytest.approx([1, 1, 2, 3.5, 5, math.inf], rel=1e-6)
    assert [randomness.hazard_at(machine, 0, t) for t in (0.5, 1.5, 3.5)] == pytest.approx([0, 0, 0.4], rel=1e-3)
    spent = [randomness.cumulative_hazard(machine, 0, t) for t in (0.5, 1.5, 9)]
    assert spent == pytest.approx([0, -math.log(0.8), -math.log(0.2)], abs=1e-9)


def test_compiled_draws_are_the_logarithms_of_the_uniform_ones():
    numbers = np.empty(5000)
    job = table(randomness.Exponentials, 1, numbers=numbers.ctypes.data, count=len(numbers), key=12345)
    native(randomness.fill_exponentials, True)(job)
    assert np.abs(numbers + np.log(Luck(12345).uniforms(len(numbers)))).max() < 3e-12


def random_term(draw, leaves, depth):
    if not depth:
        return draw.choice([*leaves, *leaves, draw.randint(0, 2)])
    terms = tuple(random_term(draw, leaves, draw.randrange(depth)) for _ in range(draw.randint(2, 3)))
    low = draw.randint(0, 4)
    return draw.choice([Sum(terms), Product(terms[:2]), Within(Sum(terms), low, low + draw.choice([0, 1, 9]))])


def value_of(term, values):
    match term:
        case Sum(terms):
            return sum(value_of(one, values) for one in terms)
        case Product(terms):
            return math.prod(value_of(one, values) for one in terms)
        case Within(inner, low, high):
            return int(low <= value_of(inner, values) <= high)
    return values.get(term, term)


@pytest.mark.parametrize("seed", range(25))
def test_cells_follow_any_term_through_the_changes_of_its_variables(seed):
    """Calendars set x and y outside two copies, and z inside them."""
    draw = random.Random(seed)
    moves = [(draw.choice("xyz"), draw.randint(0, 2)) for _ in range(16)]
    inner, outer = random_term(draw, "xz", 1), random_term(draw, ["x", "y", Total(0, "inner")], 2)
    outer = outer if seed else Product((Product((2, 2)), "y"))
    values, seen = {"x": 1, "y": 0, "z": 2}, []
    for name, value in [("x", 1), *moves]:
        values[name] = value
        seen.append(value_of(outer, values | {Total(0, "inner"): 2 * value_of(inner, values)}))
    middle = sorted(seen)[len(seen) // 2]

    def setting(names):
        chosen = ((time, move) for time, move in enumerate(moves, 1) if move[0] in names)
        return tuple(Transition(1, Calendar(time), surely(Set(*move))) for time, move in chosen)

    copies = Copies(Component((("z", 2),), (("inner", inner),), setting("z")), 2)
    definitions = ("outer", outer), (UP, Within("outer", middle, middle)), (APPARENTLY_UP, "outer")
    system = Component((("x", 1), ("y", 0)), definitions, setting("xy"), (copies,))
    periods = Engine(laid_out(Behaviour(Copies(system), Floats({})))).play(0, watches(1, closes=20)).periods
    for time, value in enumerate(seen):
        now = periods[(periods["start"] <= time) & (time < periods["end"])]
        assert (now["down"].any(), now["apparently_down"].any()) == (value != middle, value == 0)


def test_there_is_room_for_all_changes_that_one_variable_sets_off():
    """Compiled code checks no index."""
    sums = [Within(Sum(("x", "y", number)), number + 1) for number in range(12)]
    definitions = (UP, Within(Sum(tuple(sums)), 1)), (APPARENTLY_UP, UP)
    moves = tuple(Transition(1, Calendar(1), surely(Set(name, 1))) for name in "xy")
    program = laid_out(Behaviour(Copies(Component((("x", 0), ("y", 0)), definitions, moves)), Floats({})))
    assert len(program.scratch["changes"]) >= 12
