"""Common-cause groups: reading them, the events that they stand for, and the share of a member's failures in each.

The beta-factor, multiple Greek letter and alpha-factor models are those of Mosleh, Rasmuson and Marshall, "Guidelines
on Modeling Common-Cause Failures in Probabilistic Risk Assessment", NUREG/CR-5485 (1998). Phi factors are Open-PSA's.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from rbd.errors import InputError, LimitError, Mistake, Mistakes, line_of, nearest
from rbd.expressions import Expression, Scope
from rbd.model.assembly import CommonCauseEvent, Unit
from rbd.model.model import CommonCause, Description, Graph, Model, StateGraph, blocks_in
from rbd.model.ranges import read_setting
from rbd.model.shapes import as_list, as_mapping, as_names, as_text, check_keys

FACTOR_LISTS = {
    "mgl": "Multiple Greek letters: beta, gamma, delta and so on.",
    "alpha": "Alpha factors, for failures of 1, 2, 3... members; tests not staggered.",
    "phi": "Phi factors: the share of each single event that fails 1, 2, 3... members.",
}
STAND_IN = "\0"
"""The start of the name of a block that a study adds to a model. No file can have such a name."""
MOST_EVENTS = 5000
_SUM_TOLERANCE = 0.02
_ZERO, _ONE = Expression.whole(0), Expression.whole(1)


def read_common_causes(
    raw: object,
    declared: Collection[str],
    blocks: Mapping[str, Description],
    graphs: Mapping[str | None, Graph],
    scope: Scope,
    mistakes: Mistakes,
) -> tuple[CommonCause, ...]:
    """The groups. ``declared`` has the names of all blocks, and ``blocks`` those that were read without a mistake.

    ``graphs`` has the subsystems by name, and the main graph under None. Subsystems stand for a group for each of
    their blocks.
    """
    causes: list[CommonCause] = []
    taken: set[str] = set()
    for entry in as_list(raw):
        with mistakes.at(line_of(entry, *(entry if isinstance(entry, Mapping) else ())), "common_cause"):
            keys = as_mapping(entry, "{blocks: [A, B], beta: 0.1}")
            check_keys(keys, ("blocks", "name", "beta", "beta_detected", *FACTOR_LISTS), required=("blocks",))
            factors = _read_factors(keys, scope)
            groups = _groups(as_names(keys["blocks"]), declared, graphs)
            for members in groups:
                for member in members:
                    if member in taken:
                        raise InputError(f"'{member}' is named twice", "a block has one common cause", line_of(member))
                    taken.add(member)
                _check_alike(members, blocks, by_mode=factors.beta_detected is not None)
                name = f"common_cause({_listed(members)})"
                if keys.get("name") is not None:
                    name = as_text(keys["name"]) + (f".{members[0]}" if groups[1:] else "")
                if name in declared or any(name == cause.name for cause in causes):
                    raise InputError(f"the name '{name}' is taken", "choose another")
                causes.append(replace(factors, blocks=tuple(members), name=name))
    return tuple(causes)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names) if len(names) <= 4 else f"{names[0]}, ..., {names[-1]}"


def _read_factors(keys: Mapping[str, object], scope: Scope) -> CommonCause:
    """A group that has no members yet."""
    given = [key for key in keys if key in ("beta", *FACTOR_LISTS) and keys[key] is not None]
    if not given:
        raise InputError("'beta' is missing", "add it, or one of mgl, alpha and phi", line_of(*keys))
    if given[1:]:
        remedy = "keep one; the first letter of mgl is beta" if "mgl" in given else "keep one"
        raise InputError(f"'{given[0]}' and '{given[1]}' are both given", remedy, line_of(given[1]))
    key, detected = given[0], None
    if "beta_detected" in keys:
        if key not in ("beta", "mgl"):
            raise InputError(f"'{key}' and 'beta_detected' are both given", "it goes with beta or mgl", line_of(key))
        detected = read_setting("beta_detected", keys["beta_detected"], scope)
    if key == "beta":
        return CommonCause((), read_setting(key, keys[key], scope), "", line_of(*keys), detected)
    written = keys[key]
    factors = tuple(
        read_setting(key, one, scope) for one in (as_names(written) if isinstance(written, str) else as_list(written))
    )
    if len(factors) < (1 if key == "mgl" else 2):
        example = "[0.1, 0.3]" if key == "mgl" else "[0.95, 0.04, 0.01], from the failure of one member upwards"
        raise InputError(f"{key} has too few factors", f"write for example {key}: {example}", line_of(key))
    mgl, alpha, phi = (factors if key == one else () for one in FACTOR_LISTS)
    cause = CommonCause((), _ZERO, "", line_of(*keys), detected, mgl, alpha, phi)
    check_sum(cause, {})
    return replace(cause, beta=factors[0] if mgl else 1 - _share(cause, 1, 1))


def check_sum(cause: CommonCause, values: Mapping[str, float]) -> None:
    """Refuse alpha or phi factors that do not add up to 1, but for rounding, if these values suffice to tell."""
    factors = cause.alpha or cause.phi
    if factors and all(one.parameters <= values.keys() for one in factors):
        total = math.fsum(one.evaluate(values) for one in factors)
        if abs(total - 1) > _SUM_TOLERANCE:
            problem = f"the {'alpha' if cause.alpha else 'phi'} factors add up to {total:g}, not to 1"
            raise InputError(problem, "the first is that of a member failing alone", cause.line)


def _groups(names: list[str], declared: Collection[str], graphs: Mapping[str | None, Graph]) -> list[list[str]]:
    if not names:
        raise InputError("the group has no blocks", "name those that one event can fail")
    for name in names:
        if name not in declared and name not in graphs:
            known = [*declared, *filter(None, graphs)]
            whole = name.rpartition(".")[2].partition("[")[0]
            hint = f"write '{whole}', which takes in all its copies" if whole in known else nearest(name, known)
            raise InputError(f"'{name}' is no declared block or subsystem", hint, line_of(name))
    subsystems = [name for name in names if name not in declared]
    if not subsystems:
        return [names]
    insides = [blocks_in(name, graphs) for name in names]
    if len(set(map(len, insides))) > 1:
        cause = f"{_listed(names)} do not have the same number of blocks"
        raise InputError(cause, "name the blocks that fail together, a group for each kind", line_of(names[0]))
    outside = set(blocks_in(graphs[None], graphs, passed=subsystems)).difference(names)
    if shared := next((block for inside in insides for block in inside if block in outside), None):
        cause = f"'{shared}' stands in {_listed(subsystems)} and also elsewhere"
        raise InputError(cause, "name the blocks that fail together, or give the other one its own name")
    return [list(dict.fromkeys(members)) for members in zip(*insides, strict=True)]


def _check_alike(members: list[str], blocks: Mapping[str, Description], by_mode: bool) -> None:
    read = {member: blocks[member] for member in members if member in blocks}
    by_mode = by_mode or any(one.tests for one in read.values())
    for member, description in read.items():
        first = next(iter(read))
        if isinstance(description.life, StateGraph):
            raise InputError(f"'{member}' is a state graph", "write its common cause in its own transitions")
        if description.life != read[first].life:
            remedy = "the members of a group share one law, written the same way"
            raise InputError(f"'{first}' and '{member}' have different laws", remedy, line_of(member))
        if by_mode and description.hidden != read[first].hidden:
            remedy = "one event fails all members in the same mode, so give them the same share, written the same way"
            raise InputError(f"'{first}' and '{member}' differ in their hidden failures", remedy, line_of(member))


def events_of(model: Model, index: int, members: Sequence[str]) -> list[CommonCauseEvent]:
    """The events of a group whose Units have these names: one for each set of them that can fail together.

    A member that stands nowhere in the graph still counts towards the size of the group, unless it is a STAND_IN.
    """
    cause = model.common_causes[index]
    if not cause.by_subsets:
        return [CommonCauseEvent(cause.name, index)]
    key, factors = next((key, getattr(cause, key)) for key in FACTOR_LISTS if getattr(cause, key))
    if not members:
        return []
    used = set(blocks_in(model.graph, model.subsystems))
    everyone = [*members, *(block for block in cause.blocks if block not in used and not block.startswith(STAND_IN))]
    largest, total = len(factors) + (key == "mgl"), len(everyone)
    if total < largest:
        problem = f"{key} has factors for {largest} members, but {cause.name} has {total}"
        raise InputError([Mistake(problem, "give the factors of a group of this size", cause.line, model.file)])
    sizes = [size for size in range(2, largest + 1) if _can_occur(cause, size, total)]
    if (count := sum(math.comb(total, size) for size in sizes)) > MOST_EVENTS:
        raise LimitError(
            f"{key} makes {count:,} events of the {total} members of {cause.name}, and {MOST_EVENTS:,} is the limit; "
            "give fewer factors, or use beta"
        )
    stem = "common_cause" if cause.name.startswith("common_cause(") else cause.name
    return [
        CommonCauseEvent(f"{stem}({', '.join(struck)})", index, struck, total)
        for size in sizes
        for struck in combinations(everyone, size)
        if struck[0] in members
    ]


def _can_occur(cause: CommonCause, size: int, total: int) -> bool:
    return any(_share(cause, size, total, detected).constant != 0 for detected in (False, True))


def share_of(model: Model, leaf: Unit | CommonCauseEvent, detected: bool | None = None) -> Expression:
    """The share of a member's hazard that is its own, or that is this event's.

    With ``detected`` it is that among the failures which are noticed at once, or among the hidden ones.
    """
    if leaf.cause is None:
        return _ONE
    cause = model.common_causes[leaf.cause]
    size, total = (1, 1) if isinstance(leaf, Unit) else (len(leaf.members), leaf.group_size)
    if detected is not None or cause.beta_detected is None:
        return _share(cause, size, total, bool(detected))
    hidden = model.blocks[cause.blocks[0]].hidden or _ZERO
    return hidden * _share(cause, size, total) + (1 - hidden) * _share(cause, size, total, detected=True)


def _share(cause: CommonCause, size: int, total: int, detected: bool = False) -> Expression:
    """That of one event that fails ``size`` given members out of ``total``."""
    beta = (detected and cause.beta_detected) or cause.beta
    if cause.phi:
        return cause.phi[size - 1]
    if cause.alpha:
        mean_size = sum((level * factor for level, factor in enumerate(cause.alpha[1:], 2)), cause.alpha[0])
        return size * cause.alpha[size - 1] / mean_size / math.comb(total - 1, size - 1)
    if size == 1 or not cause.mgl:
        return 1 - beta if size == 1 else beta
    at_least = math.prod(cause.mgl[1 : size - 1], start=beta)
    exactly = at_least * (1 - cause.mgl[size - 1]) if size <= len(cause.mgl) else at_least
    return exactly / math.comb(total - 1, size - 1)


def written_factors(cause: CommonCause) -> Iterator[tuple[str, Expression | tuple[Expression, ...]]]:
    """The keys that say how its members fail together, with their values."""
    keys = [*(FACTOR_LISTS if cause.by_subsets else ["beta"]), "beta_detected"]
    return ((key, value) for key in keys if (value := getattr(cause, key)))
