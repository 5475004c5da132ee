"""The rules of the manual as a plain simulation, which shares nothing with the product.

``python -m tests.crossing.oracle`` adds the cells that ``expected.json`` lacks, or with a WORD does anew those whose
names hold it. Each figure is recorded with its standard error.
"""

# ruff: noqa: NPY002 (Numba compiles these functions, and draws from a generator of its own)
import itertools
import json
import math
import sys
from pathlib import Path

import numba
import numpy as np

from tests.crossing.cells import CELLS, DOWNTIME_COST, EXPONENTIAL, FIXED, GROUPS, HIDDEN, T

EXPECTED = Path(__file__).with_name("expected.json")
HISTORIES, LONG_RUNS, WARM_UP, LENGTH = 100_000, 100, 72.0, 1800.0
"""The long runs span whole cycles of every calendar."""

NEVER = math.inf
BLOCK = {"shape": 1, "scale": 1, "stages": 1, "p": -1, "idle": 0, "age_kept": 0, "aloof": 0, "always_at_work": 0}
BLOCK |= {"repair_law": EXPONENTIAL, "repair": 0, "crew": 0, "priority": 0, "stops": 0, "repair_cost": 0}
BLOCK |= {"hidden": 0, "detection_law": 0, "detection": 0, "lead_law": 0, "lead": 0}
BLOCK |= {"replace_age": NEVER, "replace_every": NEVER, "replace_duration": 0, "replace_cost": 0}
BLOCK |= {"test_first": [NEVER] * 2} | {f"test_{name}": [0, 0] for name in ("every", "coverage", "duration", "cost")}
BLOCK |= dict.fromkeys(("state", "age", "life", "used", "due", "ticket", "mode", "speed", "replaced"), 0)
BLOCK |= {"tests": [0, 0], "under_test": [0, 0]}
GROUP = {"items": [0] * 3, "need": 1, "switch": 1, "failback": 0, "exponent": -1, "stuck": 0, "roles": [0] * 3}
SOUND, UNNOTICED, NO_PART, QUEUED, IN_REPAIR, REPLACING, FAILED = range(7)
WAITING, ON_DUTY, OUT = range(3)
FAILS, IDLE, TIMER, AGED, CALENDAR, TEST, SECOND_TEST, PART, CAUSE = range(9)


def table(defaults, rows):
    kind = np.dtype([(name, float, np.shape(value)) for name, value in defaults.items()])
    return np.array([tuple((defaults | row).values()) for row in rows], kind)


@numba.njit
def duration(law, value):
    if law == 0:
        return NEVER
    if law == EXPONENTIAL:
        return np.random.exponential(value)
    return value if law == FIXED else np.random.lognormal(value, 1.0)


@numba.njit
def renew(block, age):
    """Sound at this age, with the age drawn at which it will fail."""
    block.state, block.age, block.due = SOUND, age, NEVER
    hazard = (age / block.scale) ** block.shape + np.random.gamma(block.stages, 1.0)
    block.life = block.scale * hazard ** (1 / block.shape)


@numba.njit
def notice(block, shop, orders, now):
    """``shop`` has the parts on the shelf, and the last ticket that was drawn."""
    shop[1] += 1
    block.state, block.due, block.ticket = QUEUED if block.repair_law else FAILED, NEVER, shop[1]
    if block.lead_law:
        block.state = NO_PART
        free = 0
        while orders[free] < NEVER:
            free += 1
        orders[free] = now + duration(block.lead_law, block.lead)


@numba.njit
def fail(block, hidden, shop, orders, now, repair):
    if not repair:
        block.state = FAILED
    elif hidden:
        block.state, block.mode = UNNOTICED, np.random.random()
        block.due = now + duration(block.detection_law, block.detection)
    else:
        notice(block, shop, orders, now)
    return block.repair_cost


@numba.njit
def serve(blocks, shop, now):
    """Parts in the order of asking; then the one crew, by priority and in that order."""
    while True:
        busy, first = False, -1
        for block in blocks:
            busy |= block.state == IN_REPAIR and block.crew > 0
        for place, block in enumerate(blocks):
            ready = (block.state == NO_PART and shop[0] > 0) or (block.state == QUEUED and not (busy and block.crew))
            rank = block.ticket - 1e9 * block.priority
            if ready and (first < 0 or rank < blocks[first].ticket - 1e9 * blocks[first].priority):
                first = place
        if first < 0:
            return
        block = blocks[first]
        if block.state == NO_PART:
            block.state, shop[0] = QUEUED, shop[0] - 1
        else:
            block.state, block.due = IN_REPAIR, now + duration(block.repair_law, block.repair)


@numba.njit
def holds(item, up):
    return item > 0 and int(item) & up == int(item)


@numba.njit
def is_free(groups, item):
    for group in groups:
        for place in range(3):
            if group["items"][place] == item and group.roles[place] == ON_DUTY:
                return False
    return True


@numba.njit
def change_over(groups, known_up, mended):
    for group in groups:
        for place in range(3):
            if not holds(group["items"][place], known_up):
                group.roles[place] = OUT
    for group in groups:
        items, roles, sure, vacant = group["items"], group.roles, False, group.need
        for place in range(3):
            sure |= int(items[place]) & mended > 0
            vacant -= roles[place] == ON_DUTY
        group.stuck *= not sure
        for place in range(3):
            if roles[place] == OUT and holds(items[place], known_up):
                starts = vacant > 0 and is_free(groups, items[place])
                roles[place], vacant = ON_DUTY if starts else WAITING, vacant - starts
        for place in range(3):
            if roles[place] == WAITING and vacant and not group.stuck and is_free(groups, items[place]):
                group.stuck = not sure and np.random.random() > group.switch
                roles[place], vacant = WAITING if group.stuck else ON_DUTY, vacant - 1 + group.stuck
        if group.failback and roles[0] == WAITING and roles[1] == ON_DUTY:
            roles[0], roles[1] = ON_DUTY, WAITING


@numba.njit
def system_is_up(blocks, groups, truth, mended, repair):
    """It also sets each block's speed of ageing: 0 while it waits, and -1 while it is stopped."""
    up = known_up = 0
    for place, block in enumerate(blocks):
        tested = block.under_test[0] + block.under_test[1] > 0
        up |= (block.state == SOUND and not tested) << place
        known_up |= (block.state <= UNNOTICED and not tested) << place
        block.speed = 1
    if len(groups) and groups[0].exponent < 0:
        change_over(groups, known_up, mended)
    pattern, grouped, at_work, load = up, 0, 0, 1.0
    for number, group in enumerate(groups):
        working = 0
        for place in range(3):
            item = group["items"][place]
            grouped |= int(item)
            if holds(item, up) and (group.roles[place] == ON_DUTY or group.exponent >= 0):
                working, at_work = working + 1, at_work | int(item)
        pattern |= (working >= group.need) << (len(blocks) + number)
        load = (2 / max(working, 1)) ** max(group.exponent, 0)
    for place, block in enumerate(blocks):
        if grouped >> place & 1 and not block.always_at_work:
            block.speed = load if groups[0].exponent >= 0 else at_work >> place & 1
        if repair and block.stops and not truth[pattern]:
            block.speed = -1
    return truth[pattern]


@numba.njit
def sooner(event, other):
    return other if other[0] < event[0] else event


@numba.njit
def next_event(blocks, events, orders, now, repair):
    soonest = NEVER, FAILS, 0
    for place, block in enumerate(blocks):
        if block.p >= 0:
            continue
        if block.state == SOUND and block.speed > 0:
            soonest = sooner(soonest, (now + (block.life - block.age) / block.speed, FAILS, place))
        elif block.state == SOUND and block.speed == 0 and block.idle:
            soonest = sooner(soonest, (now + np.random.exponential(1 / block.idle), IDLE, place))
        if repair:
            soonest = sooner(soonest, (block.due, TIMER, place))
            soonest = sooner(soonest, ((block.replaced + 1) * block.replace_every, CALENDAR, place))
            if grows_old(block):
                soonest = sooner(soonest, (now + block.replace_age - block.used, AGED, place))
            for test in range(2):
                start = block.test_first[test] + block.tests[test] * block.test_every[test]
                soonest = sooner(
                    soonest, (start + block.under_test[test] * block.test_duration[test], TEST + test, place)
                )
    for place in range(len(events)):
        soonest = sooner(soonest, (now + np.random.exponential(1 / events[place, 1]), CAUSE, place))
    for place in range(len(orders)):
        soonest = sooner(soonest, (orders[place], PART, place))
    return soonest


@numba.njit
def grows_old(block):
    return (block.state == SOUND and block.speed > 0) or block.state == UNNOTICED or block.state == FAILED


@numba.njit
def history(blocks, groups, events, truth, repair, start, end, until_failure, shop, orders):
    """The first failure, and whether it is down at ``end``; and from ``start`` the down time, failures and costs."""
    shop[0], orders[:] = 1, NEVER
    for block in blocks:
        renew(block, 0.0)
        block.used = block.replaced = block.tests[0] = block.tests[1] = block.under_test[0] = block.under_test[1] = 0
        if block.p >= 0 and np.random.random() > block.p:
            block.state = FAILED
    for group in groups:
        group.stuck = 0
        for place in range(3):
            group.roles[place] = ON_DUTY if place < group.need else WAITING
    now, first, down_at_end, down, failures, cost, mended, was_up = 0.0, NEVER, 0.0, 0.0, 0.0, 0.0, 0, True
    while True:
        up = system_is_up(blocks, groups, truth, mended, repair)
        then, kind, place = next_event(blocks, events, orders, now, repair)
        if then > now + 1e-9:  # else the same instant has more to come
            failures += was_up and not up and now > start
            was_up, first = up, first if up else min(first, now)
        down += (not up) * max(min(then, end) - max(now, start), 0.0)
        down_at_end += now <= end < then and not up
        if then == NEVER or (then > end and (first < NEVER or not until_failure)):
            return first, down_at_end, down, failures, cost
        for block in blocks:
            block.age += (then - now) * max(block.speed, 0) * (block.state == SOUND)
            block.used += (then - now) * grows_old(block)
        now, mended, price, block = then, 0, 0.0, blocks[min(place, len(blocks) - 1)]
        if kind <= IDLE:
            price = fail(block, np.random.random() < block.hidden, shop, orders, now, repair)
        elif kind == CAUSE:
            for member, block in enumerate(blocks):
                if int(events[place, 0]) >> member & 1 and block.state == SOUND:
                    price += fail(block, events[place, 2] == HIDDEN, shop, orders, now, repair)
        elif kind == PART:
            shop[0], orders[place] = shop[0] + 1, NEVER
        elif kind == TIMER and block.state == UNNOTICED:
            notice(block, shop, orders, now)
        elif kind == TIMER:
            kept = block.age_kept * (block.state == IN_REPAIR)
            block.used, mended = block.used * kept, 1 << place
            renew(block, block.age * kept)
        elif kind in (AGED, CALENDAR):
            block.replaced += kind == CALENDAR
            block.state, block.due, price = REPLACING, now + block.replace_duration, block.replace_cost
            if not block.replace_duration:
                block.used, mended = 0, 1 << place
                renew(block, 0.0)
        else:
            test = kind - TEST
            price = block.test_cost[test] * (1 - block.under_test[test])
            block.under_test[test] = block.test_duration[test] > 0 and not block.under_test[test]
            block.tests[test] += not block.under_test[test]
            if not block.under_test[test] and block.state == UNNOTICED and block.mode < block.test_coverage[test]:
                notice(block, shop, orders, now)
        cost += price * (now > start)
        serve(blocks, shop, now)


@numba.njit
def histories(count, blocks, groups, events, truth, repair, start, end, until_failure):
    found, shop, orders = np.empty((count, 5)), np.zeros(2), np.zeros(4)
    for row in range(count):
        found[row] = history(blocks, groups, events, truth, repair, start, end, until_failure, shop, orders)
    return found


@numba.njit
def seed(number):
    np.random.seed(number)


def figures(cell):
    """By the names of the catalogue."""
    group, (blocks, events) = GROUPS[cell.group], cell.meaning()

    def bits(places):
        return sum(1 << int(place) for place in places)

    groups = [one | {"items": [*map(bits, one["items"].split()), 0][:3]} for one in group.spared]
    patterns = itertools.product((False, True), repeat=len(blocks) + len(groups))
    truth = np.array([bool(group.holds(*reversed(pattern))) for pattern in patterns])
    events = np.array([(bits(members), rate, mode) for members, rate, mode in events], float).reshape(-1, 3)
    system = table(BLOCK, blocks), table(GROUP, groups), events, truth
    ends = cell.group != "not" and (cell.key != "p" or cell.group == "series")
    seed(CELLS.index(cell))
    plain, early = (histories(HISTORIES, *system, repair, 0.0, T, ends).T for repair in (False, True))
    _, _, down, failures, cost = histories(LONG_RUNS, *system, True, WARM_UP + 0.01, WARM_UP + LENGTH + 0.01, False).T
    samples = {
        f"unreliability({T})": plain[1],
        f"unreliability({T}) with repair": early[0] <= T,
        f"unavailability({T})": early[1],
        "unavailability": down / LENGTH,
        "failure_frequency": failures / LENGTH,
        "cost_rate": (cost + DOWNTIME_COST * down) / LENGTH,
    } | ({"mttf": plain[0], "mttf with repair": early[0]} if ends else {})
    if cell.key == "p":  # each run keeps the state that the block starts in, so many short ones are needed
        _, _, down, failures, cost = histories(HISTORIES, *system, True, 6.0, 12.0, False).T
        samples |= {
            "unavailability": down / 6,
            "failure_frequency": failures / 6,
            "cost_rate": DOWNTIME_COST * down / 6,
        }
    errors = {name: max(np.std(row), 1e-3) / math.sqrt(len(row)) for name, row in samples.items()}
    return {name: [float(f"{np.mean(row):.5g}"), float(f"{errors[name]:.2g}")] for name, row in samples.items()}


if __name__ == "__main__":
    known = json.loads(EXPECTED.read_text()) if EXPECTED.exists() else {}
    for cell in CELLS:
        if any(word in str(cell) for word in sys.argv[1:]) or str(cell) not in known:
            known[str(cell)] = figures(cell)
            lines = (f'"{one}": {json.dumps(known[str(one)])}' for one in CELLS if str(one) in known)
            EXPECTED.with_suffix(".new").write_text("{\n" + ",\n".join(lines) + "\n}\n")
            EXPECTED.with_suffix(".new").replace(EXPECTED)
