"""Every key crossed with every group: each cell as a model file, and as the oracle is told it.

Block A carries the key. Lives are about 1 and repairs about 0.3, so that a key that is ignored moves every number.
"""

import itertools
import math
from typing import NamedTuple

import yaml

T = 1.3
DOWNTIME_COST = 10


class Key(NamedTuple):
    """``written`` goes into block A, ``top`` into the model, and ``others`` into the other blocks.

    ``meant`` and ``meant_for_all`` say the same in the oracle's fields.
    """

    written: dict
    meant: dict = {}  # noqa: RUF012
    top: dict = {}  # noqa: RUF012
    others: dict = {}  # noqa: RUF012
    meant_for_all: dict = {}  # noqa: RUF012
    without: tuple = ()


class Group(NamedTuple):
    """``holds`` takes the blocks and then the ``spared`` groups. An item of those is a word of places in ``blocks``."""

    graph: str
    blocks: str
    holds: object
    spared: tuple = ()
    always_at_work: str = ""
    top: dict = {}  # noqa: RUF012
    written: dict = {}  # noqa: RUF012


EXPONENTIAL, LOGNORMAL, FIXED = 1, 2, 3
LIFE, REPAIR = ("rate",), ("mttr",)
WORN = {"law": "weibull", "shape": 2, "scale": "1.2 / lam"}, {"shape": 2, "scale": 1.2}
ERLANG = {"law": "gamma", "shape": 2, "rate": "2 * lam"}, {"stages": 2, "scale": 0.5}
UNNOTICED = {"hidden": 0.6, "detection_time": 0.5}, {"hidden": 0.6, "detection_law": EXPONENTIAL, "detection": 0.5}
ONE_CREW = {"top": {"repair": {"crews": 1}}, "meant_for_all": {"crew": 1}}
STATES = {"up": ["good", "worn"], "start": "good"}
STATES["transitions"] = ["good -> worn: 2 * lam", "worn -> broken: 2 * lam", "broken -> good: 1 / 0.3"]


def _of(life, written=None, meant=None, **more):
    return Key(life[0] | (written or {}), life[1] | (meant or {}), without=LIFE, **more)


def _tested(*tests, **meant):
    fields = {"every": [1e9] * 2, "first": [math.inf] * 2, "coverage": [1, 1], "duration": [0, 0], "cost": [0, 0]}
    for place, test in enumerate(tests):
        for name, value in ({"first": test["every"]} | test).items():
            fields.get(name, [0, 0])[place] = value
    meant |= {"hidden": 1} | {f"test_{name}": values for name, values in fields.items()}
    return Key({"test": list(tests)}, meant)


KEYS = {
    "mttr": Key({}),
    "repair_rate": Key({"repair_rate": 2}, {"repair": 0.5}, without=REPAIR),
    "no repair": Key({}, {"repair_law": 0}, without=(*REPAIR, "repair_cost")),
    "repair": Key({"repair": {"law": "fixed", "time": 0.37}}, {"repair_law": FIXED, "repair": 0.37}, without=REPAIR),
    "repair, lognormal": Key(
        {"repair": {"law": "lognormal", "mu": -1.5, "sigma": 1}},
        {"repair_law": LOGNORMAL, "repair": -1.5},
        without=REPAIR,
        **ONE_CREW,
    ),
    "law": _of(WORN),
    "law, in stages": _of(ERLANG),
    "p": Key({"p": "0.7 / lam"}, {"p": 0.7}, without=(*LIFE, *REPAIR, "repair_cost")),
    "states": Key(
        {"states": STATES},
        ERLANG[1] | {"aloof": 1, "repair_cost": 0},
        without=(*LIFE, *REPAIR, "repair_cost"),
    ),
    "idle_rate": Key({"idle_rate": 0.6}, {"idle": 0.6}),
    "idle_rate, worn": _of(WORN, {"idle_rate": 0.6}, {"idle": 0.6}),
    "detection_time": Key(*UNNOTICED),
    "detection": Key(
        {"hidden": 0.6, "detection": {"law": "fixed", "time": 0.53}},
        {"hidden": 0.6, "detection_law": FIXED, "detection": 0.53},
    ),
    "hidden, not repaired": Key(UNNOTICED[0], UNNOTICED[1] | {"repair_law": 0}, without=(*REPAIR, "repair_cost")),
    "lambda_du": Key(
        {"lambda_du": "0.4 * lam", "lambda_dd": "0.6 * lam", "lambda_s": 0.5, "test": 0.9},
        _tested({"every": 0.9}).meant | {"hidden": 0.4},
        without=LIFE,
    ),
    "test": _tested({"every": 0.9, "first": 0.4, "cost": 0.5}),
    "test, partial": _tested({"every": 0.5, "coverage": 0.6}, {"every": 2}),
    "test, staggered": _tested({"every": 0.9, "stagger": True}, stagger=1),
    "test, lasting": _tested({"every": 0.9, "duration": 0.1}),
    "test, worn": _of(WORN, *_tested({"every": 0.9})[:2]),
    "replace": _of(WORN, {"replace": {"age": 0.7, "cost": 2}}, {"replace_age": 0.7, "replace_cost": 2}),
    "replace, lasting": _of(
        WORN, {"replace": {"age": 0.7, "duration": 0.11}}, {"replace_age": 0.7, "replace_duration": 0.11}
    ),
    "replace, by the calendar": _of(
        ERLANG,
        {"replace": {"every": 0.8, "duration": 0.1, "cost": 2}},
        {"replace_every": 0.8, "replace_duration": 0.1, "replace_cost": 2},
    ),
    "restoration": _of(WORN, {"restoration": 0.4}, {"age_kept": 0.6}),
    "stock": Key({"stock": {"count": 1, "lead_time": 1.5}}, {"lead_law": EXPONENTIAL, "lead": 1.5}),
    "stock, fixed": Key(
        {"stock": {"count": 1, "lead_time": {"law": "fixed", "time": 1.1}}}, {"lead_law": FIXED, "lead": 1.1}
    ),
    "crews": Key({}, **ONE_CREW),
    "priority": Key({"priority": -1}, {"priority": -1}, **ONE_CREW),
    "crew": Key({"crew": "fitters"}, {"crew": 1}, top={"repair": {"crews": {"fitters": 1}}}),
    "while_down": Key({}, top={"repair": {"while_down": "stopped"}}, meant_for_all={"stops": 1}),
    "while_down, worn": _of(WORN, top={"repair": {"while_down": "stopped"}}, meant_for_all={"stops": 1}),
    "beta": Key({}, top={"common_cause": "beta"}),
    "beta_detected": Key(UNNOTICED[0], {}, {"common_cause": "beta_detected"}, UNNOTICED[0], UNNOTICED[1]),
    "mgl": Key({}, top={"common_cause": "mgl"}),
    "alpha": Key({}, top={"common_cause": "alpha"}),
    "what changes nothing": Key({"short": {"q": 0.2}, "label": "pump", "capacity": 5}),
}

GROUPS = {
    "alone": Group("A", "A", lambda a: a),
    "series": Group("series(A, B)", "AB", lambda a, b: a and b),
    "parallel": Group("parallel(2 * A)", "AA", lambda a, b: a or b),
    "k_of_n": Group("k_of_n(2, 2 * A, B)", "AAB", lambda *up: sum(up) >= 2),
    "bridge": Group("bridge(A, B, C, B, A)", "ABC", lambda a, b, c: (a and b) or (c and (a or b))),
    "not": Group("parallel(B, not(A))", "AB", lambda a, b: b or not a),
    "demand": Group(
        "parallel(2 * A, B)",
        "AAB",
        lambda a, other, b: a + other + 2 * b >= 2,
        top={"demand": 2},
        written={"A": {"capacity": 1}, "B": {"capacity": 2}},
    ),
    "standby": Group("C -> standby(2 * A)", "CAA", lambda c, a, b, group: c and group, ({"items": "1 2"},)),
    "switch": Group("standby(B, A, switch=0.7)", "BA", lambda *up: up[-1], ({"items": "0 1", "switch": 0.7},)),
    "need": Group("standby(2 * A, B, need=2)", "AAB", lambda *up: up[-1], ({"items": "0 1 2", "need": 2},)),
    "failback": Group("standby(A, B, failback=true)", "AB", lambda *up: up[-1], ({"items": "0 1", "failback": 1},)),
    "line as a spare": Group("standby(C, series(A, B))", "CAB", lambda *up: up[-1], ({"items": "0 12"},)),
    "shared spare": Group(
        "series(standby(B, A), standby(C, A))",
        "BAC",
        lambda *up: up[-1] and up[-2],
        ({"items": "0 1"}, {"items": "2 1"}),
    ),
    "common bus": Group(
        "standby(series(B, A), series(C, A))", "BAC", lambda *up: up[-1], ({"items": "01 21"},), always_at_work="A"
    ),
    "sharing": Group("sharing(1, 2 * A, exponent=1.5)", "AA", lambda *up: up[-1], ({"items": "0 1", "exponent": 1.5},)),
}

_WRITTEN = {
    "A": {"rate": "lam", "mttr": 0.3, "repair_cost": 3, "cost": 1},
    "B": {"rate": "lam", "mttr": 0.4},
    "C": {"rate": 0.6, "mttr": 0.2},
}
_MEANT = {"A": {"scale": 1, "repair": 0.3}, "B": {"scale": 1, "repair": 0.4}, "C": {"scale": 1 / 0.6, "repair": 0.2}}
NOTICED, HIDDEN = 0, 1


class Cell(NamedTuple):
    key: str
    group: str

    def __str__(self):
        return f"{self.key} in {self.group}"

    @property
    def members(self):
        """The places of the blocks that a common cause strikes."""
        return [place for place, name in enumerate(GROUPS[self.group].blocks) if name in "AB"]

    def document(self):
        key, group = KEYS[self.key], GROUPS[self.group]
        blocks = {name: _WRITTEN[name] | key.others | group.written.get(name, {}) for name in sorted(set(group.blocks))}
        blocks["A"] = {name: one for name, one in blocks["A"].items() if name not in key.without}
        blocks["A"] |= key.written | group.written.get("A", {})
        top = {"costs": {"downtime": DOWNTIME_COST}} | key.top | group.top
        if "common_cause" in top:
            top["common_cause"] = [{"blocks": sorted(blocks.keys() - {"C"})} | self._common_cause()[0]]
        return {"parameters": {"lam": 1}, "blocks": blocks, "graph": group.graph} | top

    def text(self):
        return yaml.safe_dump(self.document(), sort_keys=False)

    def meaning(self):
        """The fields of each physical block, and the common-cause events as (members, rate, mode)."""
        key, group = KEYS[self.key], GROUPS[self.group]
        priced = {"repair_cost": 3 * ("repair_cost" not in key.without)}
        blocks = [
            _MEANT[name] | key.meant_for_all | (priced | key.meant if name == "A" else {}) for name in group.blocks
        ]
        for copy, place in enumerate((i for i, name in enumerate(group.blocks) if name == "A"), 1):
            blocks[place]["always_at_work"] = bool(group.always_at_work)
            if blocks[place].pop("stagger", 0):
                blocks[place]["test_first"] = [
                    blocks[place]["test_every"][0] * copy / group.blocks.count("A"),
                    math.inf,
                ]
        if "common_cause" not in key.top:
            return blocks, []
        _, own, events = self._common_cause()
        for place in self.members:
            blocks[place] |= own
        return blocks, events

    def _common_cause(self):
        """As written; what it leaves of a member's own failures; its events. By the formulas of Open-PSA."""
        members, size, model = self.members, len(self.members), KEYS[self.key].top["common_cause"]
        if model == "beta":
            return {"beta": 0.3}, {"scale": 1 / 0.7}, [(members, 0.3, NOTICED)]
        if model == "beta_detected":
            hidden, noticed = 0.6 * (1 - 0.4), 0.4 * (1 - 0.1)
            own = {"scale": 1 / (hidden + noticed), "hidden": hidden / (hidden + noticed)}
            return {"beta": 0.4, "beta_detected": 0.1}, own, [(members, 0.24, HIDDEN), (members, 0.04, NOTICED)]
        if model == "mgl":
            factors = [0.4, 0.5][: size - 1]
            letters = [1, *factors, 0]
            shares = [math.prod(letters[:k]) * (1 - letters[k]) for k in range(1, size + 1)]
        else:
            factors = [0.7, 0.3] if size == 2 else [0.7, 0.2, 0.1]
            shares = [k * one / sum(n * x for n, x in enumerate(factors, 1)) for k, one in enumerate(factors, 1)]
        events = [
            (some, shares[k - 1] / math.comb(size - 1, k - 1), NOTICED)
            for k in range(2, size + 1)
            for some in itertools.combinations(members, k)
        ]
        return {model: factors}, {"scale": 1 / shares[0]}, events


CELLS = [
    cell
    for cell in itertools.starmap(Cell, itertools.product(KEYS, GROUPS))
    if "common_cause" not in KEYS[cell.key].top or len(cell.members) > 1
]
