"""The tables that the event loop works on. Rows refer to one another by index, and NONE is no row.

The state is a row of whole numbers, the cells. Each variable has one, and so has each guard, which counts its
conditions that do not hold. The first cells are those of the transitions, in the order in which they take their turns:
the timed ones, then nets, immediate transitions and queues.
"""

from __future__ import annotations

from rbd.numerics.native import Record, Small, Table

NONE = -1

CLOCK, CALENDAR, SPAWNER, NET, IMMEDIATE, QUEUE, SERVED, GROUP, GAUGE, INPUT, VALUE = range(11)
"""The kinds of cell."""

SET, ADD, AGE, OWN_AGE, JOIN, LEAVE, COUNT = range(7)
"""The kinds of effect."""


class Cell(Record):
    value: int
    listed: bool
    """Whether it waits to be looked at. For the INPUT of a net: whether the signal needed it."""


class Watcher(Record):
    """Adds ``weight`` to its target while its cell has one of ``count`` values from ``low`` on.

    One that is ``linear`` adds ``weight`` times the cell.
    """

    count: int
    low: Small
    linear: bool
    kind: Small
    target: Small
    weight: Small
    net: Small


class Change(Record):
    cell: int
    amount: int


class Transition(Record):
    """Its outcomes and its factors end where those of the next row begin.

    A CLOCK takes ``scale`` times a draw from the law ``link``. A CALENDAR rings at ``scale``, and then in each
    ``period``. A NET has the row ``link`` of the nets. A QUEUE has its lanes from ``link`` up to ``guard``. A SERVED
    transition is enabled by the cell ``guard``, and ``link`` is the next of its component for the same queue.
    """

    scale: float
    period: float
    kind: Small
    link: Small
    guard: Small
    outcomes: Small
    factors: Small
    group: Small
    fails: bool
    repairs: bool
    long_tailed: bool


class Clock(Record):
    """The state of a transition. ``age`` is that at the time ``since``, and it fires at the age ``life``.

    ``life`` is negative until it is drawn, and ``exposure`` is its law's cumulative hazard there. A clock that is
    ``halfway`` only pauses at that age. A calendar counts its rings in ``age``. ``draws`` is its place in the
    sequence of random numbers.
    """

    age: float
    since: float
    speed: float
    life: float
    exposure: float
    draws: int
    halfway: bool


class Factor(Record):
    """A speed is a sum of products of factors: ``numbers[first + cell]``, or the cell if there is none."""

    cell: Small
    first: Small
    last: bool


class Outcome(Record):
    chance: float
    effects: Small


class Effect(Record):
    """``target`` is a cell, a clock, a seat or a tally. JOIN has its lane in ``amount``."""

    kind: Small
    target: Small
    amount: int
    number: float


class Seat(Record):
    """The place of a component in a queue, between two others in its lane."""

    lane: Small
    ahead: Small
    behind: Small
    served: Small


class Lane(Record):
    """Those of one priority in a queue."""

    queue: Small
    head: Small
    tail: Small


class Alarm(Record):
    time: float
    owner: int


class Net(Record):
    """One copy of a net. The cell of its part number k is ``inputs + k * copies``."""

    output: Small
    inputs: Small
    copies: Small
    first: Small
    last: Small
    source: Small
    sink: Small


class Node(Record):
    """It passes the signal to its range of arcs once that has come on ``need`` others. The rest is scratch space."""

    need: Small
    first: Small
    last: Small
    missing: Small
    last_in: Small
    needed: Small


class Arc(Record):
    tail: Small
    head: Small
    part: Small


class Law(Record):
    """Its ``cubics`` are found through ``guide``, from ``first`` on. Its cumulative hazard is known up to ``most``.

    If it is a stage in a sum, ``then`` is the next one.
    """

    first: int
    cubics: int
    most: float
    then: int


class Cubic(Record):
    """A cubic in the cumulative hazard beyond ``start``, which gives the time up to the next cubic."""

    start: float
    constant: float
    linear: float
    square: float
    cube: float


class Gauge(Record):
    """Adds up the time for which blocks are down: ``held`` of them, ``since`` then."""

    held: int
    since: float
    tally: int


class Group(Record):
    """Blocks that back one another up. The more of them are down, the higher the ``level``. See ``branching``.

    Its failures are the rows ``first`` to ``last`` of ``failures``, and its levels begin at the row ``levels``.
    """

    level: int
    floor: int
    since: float
    weight: float
    pending: float
    born: bool
    first: Small
    last: Small
    levels: Small
    rare_chance: float


class Debt(Record):
    """The product of the ``count`` factors by which the weight is lowered until a group falls below a level."""

    factor: float
    count: int


class Level(Record):
    """The ``rate`` to which each failure of a group is raised at a level, and what was seen of that level."""

    rate: float
    entries: float
    flow: float
    time: float
    looks: float
    armed: float


class Epoch(Record):
    """Up to the time ``end``, failures are raised to ``rate`` at level 0, and to ``focus`` times that of any other."""

    end: float
    rate: float
    focus: float


class Watch(Record):
    """A trajectory is tallied from ``opens`` to ``closes``. It then goes on to ``limit`` while the system is up."""

    opens: float
    closes: float
    limit: float


class Period(Record):
    """A stretch of time in which the system is ``down``, or ``apparently_down``, with one weight.

    If it ``fell`` at the start, it had been up since ``rose``. One that outlasts its trajectory has no end.
    """

    trajectory: int
    start: float
    end: float
    rose: float
    weight: float
    down: bool
    apparently_down: bool
    fell: bool


class Trial(Record):
    """The single numbers of the state.

    ``firing`` has chosen its ``outcome``, which is yet to be applied, and to lower the weight by ``factor``. Its clock
    had ``reached`` that age. The branch that is played was ``born`` at that time. It has ``arrived`` while the system
    is down by an event whose chance was raised.
    """

    now: float
    key: int
    draws: int
    firing: int
    outcome: int
    factor: float
    reached: float
    stale: int
    waiting: int
    weight: float
    debts: int
    born: float
    epoch: int
    over: bool
    arrived: bool


class Machine(Record):
    """A system and its present trajectory. All from ``trial`` to ``debts`` lies in the words of ``state``."""

    trial: Trial
    period: Period
    cells: Table[Cell]
    clocks: Table[Clock]
    alarms: Table[Alarm]
    stale: Table[Small]
    agenda: Table[Small]
    seats: Table[Seat]
    lanes: Table[Lane]
    gauges: Table[Gauge]
    groups: Table[Group]
    debts: Table[Debt]

    first_watchers: Table[Small]
    watchers: Table[Watcher]
    transitions: Table[Transition]
    factors: Table[Factor]
    numbers: Table[float]
    outcomes: Table[Outcome]
    effects: Table[Effect]
    nets: Table[Net]
    arcs: Table[Arc]
    laws: Table[Law]
    guide: Table[Small]
    cubics: Table[Cubic]
    failures: Table[Small]
    first_changes: Table[Change]
    epochs: Table[Epoch]
    watches: Table[Watch]
    fresh: Table[int]

    state: Table[int]
    saved: Table[int]
    changes: Table[Change]
    nodes: Table[Node]
    trail: Table[Small]
    levels: Table[Level]
    log: Table[Period]
    tallies: Table[float]

    words: int
    width: int
    first_spawner: int
    first_group: int
    first_gauge: int
    group_count: int
    gauge_count: int
    first_change_count: int
    tally_count: int
    up: int
    apparently_up: int

    seed: int
    discount: float
    branches: bool
    draws_ahead: bool
    trajectories: int
    trajectory: int
    depth: int
    events: int
    pause: int
    logged: int
    log_room: int
