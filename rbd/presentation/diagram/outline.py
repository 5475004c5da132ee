"""From an Assembly to the outline of its picture, within a budget of boxes.

Each part gets a share of the budget, small parts first so that what they leave goes to the large ones. A part that is
shared or lies very deep becomes a box that points to a diagram of its own. So the work is bounded by the budget, and
the nesting by MOST_NESTING, whatever the size of the model.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rbd.display import counted
from rbd.model.assembly import Assembly, CommonCauseEvent, Gate, Net, Not, Part, Standby, Unit
from rbd.model.labels import labels_of
from rbd.model.model import Model
from rbd.presentation.diagram.captions import Captions
from rbd.presentation.diagram.census import (
    MOST_BOXES_REPEATED,
    Census,
    copies_shown,
    named_under,
    numbers_taken,
    shown_name,
    subsystem_name,
)
from rbd.presentation.diagram.elements import Box, Element, Framed, Group, Mesh, Negated, Outline, Spares
from rbd.presentation.diagram.look import Look, Notes
from rbd.presentation.diagram.marks import Kind
from rbd.remedies import Option
from rbd.structure.reduction import reduce_assembly

MOST_NESTING = 16
FAIR_SHARE = 12
"""The boxes that an item without a name should have; a long list of such items is cut short before they get fewer."""

WIRES_FOR_A_BOX = 4
MOST_IN_A_FIGURE = 40
"""In a figure of more boxes than this, each subsystem of at least FEWEST_FOLDED gets a figure of its own."""

FEWEST_FOLDED = 6


@dataclass(frozen=True)
class _Place:
    """Where a part stands, and what it inherits from there."""

    census: Census
    index: int
    nesting: int = 0
    subsystems: int = 0
    shared: bool = False
    passed: Counter[str] = field(default_factory=Counter)
    """The numbers of each name that earlier copies have taken."""
    standby: str | None = None
    crowded: bool | None = None
    """Whether its figure is too large to open subsystems; None at a figure's top."""

    @property
    def part(self) -> Part:
        return self.census.assembly.parts[self.index]

    @property
    def name(self) -> str | None:
        return subsystem_name(self.part)

    @property
    def boxes(self) -> int:
        return 1 if self.nesting and self.census.drawn_apart(self.index) else self.census.boxes[self.index]

    @property
    def blocks(self) -> int:
        return sum(copies for _, copies in named_under(self.census.assembly, self.index))

    def inside(self, index: int, census: Census | None = None) -> _Place:
        census = census or self.census
        shared = self.shared or census.places[index] > 1
        return replace(self, census=census, index=index, nesting=self.nesting + 1, shared=shared)

    def copy(self, number: int) -> _Place:
        taken = numbers_taken(self.census.assembly, self.index) if number else {}
        return replace(self, passed=self.passed + Counter({name: number * taken[name] for name in taken}))


class _Omitted(NamedTuple):
    caption: str
    items: int


@dataclass
class _Detail:
    place: _Place
    name: str
    pointers: list[Box] = field(default_factory=list)


def outline(
    assemblies: Sequence[tuple[str, Assembly]], model: Model, captions: Captions, look: Look, notes: Notes
) -> Outline:
    """The outline of reduced Assemblies of the model, each under its heading."""
    outliner = _Outliner(model, captions, look)
    names = Counter(subsystem_name(part) for _, one in assemblies for part in one.parts) if model.phases else Counter()
    outliner.in_several_phases = {name for name, count in names.items() if name and count > 1 and "[" not in name}
    diagrams = [
        (heading, outliner.element(_Place(Census(assembly), assembly.root), look.max_boxes // len(assemblies)))
        for heading, assembly in assemblies
    ]
    diagrams += outliner.details()
    if any(box.shared for box in outliner.boxes):
        notes.legend.append("A double border marks one and the same thing, wherever its name appears.")
    if outliner.negates:
        notes.legend.append("A frame that ends in NOT passes the signal while its inside does not.")
    if outliner.cut_short:
        notes.caveats.append(
            f"Too large for {look.max_boxes:,} boxes: heavy boxes hide their insides, and dashed ones "
            "stand for items left out."
        )
        notes.advice.append(f"Raise {Option('max_boxes')} to see more.")
    return Outline(diagrams, outliner.boxes)


def cause_tag(cause: int) -> str:
    """What marks the members of a common-cause group."""
    return f"CC{cause + 1}"


class _Outliner:
    def __init__(self, model: Model, captions: Captions, look: Look) -> None:
        self.model, self.captions, self.look = model, captions, look
        self.labels = labels_of(model)
        self.boxes: list[Box] = []
        self.apart: dict[tuple[Census, int] | str, _Detail] = {}
        self.in_several_phases: set[str] = set()
        """Subsystems, which are drawn once for all of them unless they are small."""
        self.waiting: list[_Detail] = []
        self.cut_short = self.negates = False

    def element(self, place: _Place, budget: int) -> Element:
        part = place.part
        if isinstance(part, Unit | CommonCauseEvent):
            box = self._block(part, shown_name(part.name, place.passed))
            return self._kept(replace(box, key=place.standby or box.key, shared=place.shared))
        if self._too_deep(place):
            return self._closed(place, place.name or "")
        if place.nesting > MOST_NESTING or (
            place.nesting and (place.census.drawn_apart(place.index) or self._folds(place))
        ):
            return self._pointer(place)
        if place.name in self.in_several_phases and place.boxes > MOST_BOXES_REPEATED:
            return self._pointer(place)
        if budget < _least_boxes(part):
            self.cut_short = True
            return self._closed(place, place.name or ("network" if isinstance(part, Net) else "group"))
        inside = self._opened(place, budget)
        return Framed(shown_name(place.name, place.passed), inside) if self._framed(place) and place.name else inside

    def details(self) -> list[tuple[str, Element]]:
        """The diagrams that boxes point to, in the order in which they are first met, while the budget lasts."""
        diagrams = []
        for detail in self.waiting:
            budget = self.look.max_boxes - len(self.boxes)
            if budget >= max(_least_boxes(detail.place.part), min(detail.place.boxes, FAIR_SHARE)):
                diagrams.append((detail.name, self._opened(detail.place, budget)))
            else:
                self.cut_short = True
                detail.pointers.clear()
        for detail in self.waiting:
            for box in detail.pointers:
                box.caption = ("drawn below" if box.text == detail.name else f"like {detail.name} below",)
        return diagrams

    def _block(self, leaf: Unit | CommonCauseEvent, name: str) -> Box:
        """A label takes the name's place in the box, and the name goes below it."""
        if isinstance(leaf, CommonCauseEvent) or leaf.block not in self.model.blocks:
            return Box(Kind.SUBSYSTEM, name)
        label = self.model.blocks[leaf.block].label or self.labels.get(leaf.block) or name
        law = self.captions.law(leaf.block) if self.look.captions else ()
        caption = (name,) if label != name and self.look.captions else ()
        tag = "" if leaf.cause is None else cause_tag(leaf.cause)
        return Box(Kind.BLOCK, label, caption, leaf.name, tag=tag, law=law, name=name)

    def _folds(self, place: _Place) -> bool:
        return bool(place.crowded and place.name and self.look.depth is None and place.boxes >= FEWEST_FOLDED)

    def _too_deep(self, place: _Place) -> bool:
        return bool(place.name) and self.look.depth is not None and place.subsystems >= self.look.depth

    def _framed(self, place: _Place) -> bool:
        """A numbered copy always has its frame, which alone tells its blocks from those of the next."""
        return self.look.frames or (place.name or "").endswith("]")

    def _kept(self, box: Box) -> Box:
        self.boxes.append(box)
        return box

    def _closed(self, place: _Place, name: str) -> Box:
        key = place.standby or (place.part.name if isinstance(place.part, Standby) else place.name)
        name, caption = shown_name(name, place.passed), (counted(place.blocks, "block"),)
        return self._kept(Box(Kind.SUBSYSTEM, name, caption, key, place.shared, name=name))

    def _pointer(self, place: _Place) -> Box:
        key = place.name if place.name and place.name in self.in_several_phases else (place.census, place.index)
        if key not in self.apart:
            name = shown_name(place.name or f"part {len(self.apart) + 1}", {})
            detail = _Detail(replace(place, nesting=0, shared=False, crowded=None), name)
            self.apart[key] = detail
            self.waiting.append(detail)
        detail = self.apart[key]
        detail.pointers.append(self._closed(place, place.name or detail.name))
        return detail.pointers[-1]

    def _opened(self, place: _Place, budget: int) -> Element:
        part = place.part
        crowded = place.crowded or (place.crowded is None and place.boxes > MOST_IN_A_FIGURE)
        place = replace(place, subsystems=place.subsystems + bool(place.name), crowded=crowded)
        if isinstance(part, Net):
            parts = list(dict.fromkeys(part.items))
            return Mesh(part, dict(zip(parts, self._elements([*map(place.inside, parts)], budget), strict=True)))
        if isinstance(part, Gate):
            slots = self._slots([*map(place.inside, part.items)], part.counts, budget)
            return _merged(Group(part.need, sum(part.counts), self._elements(slots, budget)))
        if isinstance(part, Not):
            self.negates = True
            return Negated(self.element(place.inside(part.item), budget))
        assert isinstance(part, Standby)
        place = replace(place, standby=place.standby or part.name)
        items = [reduce_assembly(item) for item in part.items[: budget + 1]]
        places = [place.inside(item.root, Census(item)) for item in items]
        return self._spares(part, self._slots(places, part.counts, budget), budget)

    def _spares(self, part: Standby, slots: list[_Place | _Omitted], budget: int) -> Spares:
        before = working = 0
        for slot in slots:
            working += before < part.need
            before += slot.items if isinstance(slot, _Omitted) else 1
        heading = "standby" if part.need == 1 else f"standby, {part.need} working"
        if part.exponent is not None:
            heading = f"load sharing, exponent {self.captions.setting(part.exponent)}"
            working = len(slots)
        heading += ", fail-back" * part.failback
        if part.switch is not None and part.switch.constant != 1:
            heading += f", switch {self.captions.setting(part.switch)}"
        return Spares(Group(part.need, sum(part.counts), self._elements(slots, budget)), working, heading)

    def _slots(self, places: list[_Place], counts: Sequence[int], budget: int) -> list[_Place | _Omitted]:
        """The items to show: a few of many copies, and of a very long list its beginning."""
        slots: list[_Place | _Omitted] = []
        spent = 0
        for index, (place, count) in enumerate(zip(places, counts, strict=False)):
            shown = copies_shown(count, 1 if self._too_deep(place) else place.boxes)
            spent += shown * (1 if place.name or len(counts) <= FAIR_SHARE else min(place.boxes, FAIR_SHARE))
            if index and spent + (index + 1 < len(counts)) > budget:
                self.cut_short = True
                return [*slots, _Omitted(f"{sum(counts[index:]):,} more", sum(counts[index:]))]
            copies = [place.copy(number) for number in range(shown)]
            if shown < count:
                each = 1 if place.name else place.blocks
                rest = _Omitted(f"{count:,} sets of {each:,}" if each > 1 else f"{count:,} in all", count - shown)
                slots += [*copies[:-1], rest, place.copy(count - 1)] if shown > 1 else [*copies, rest]
            else:
                slots += copies
        return slots

    def _elements(self, slots: Sequence[_Place | _Omitted], budget: int) -> list[Element]:
        made: dict[int, Element] = {}
        sizes = [slot.boxes if isinstance(slot, _Place) else 1 for slot in slots]
        ample = sum(sizes) <= budget
        for index in sorted(range(len(slots)), key=lambda index: 0 if ample else sizes[index]):
            slot, before = slots[index], len(self.boxes)
            if isinstance(slot, _Omitted):
                made[index] = self._kept(Box(Kind.OMITTED, "⋯", (slot.caption,)))
            else:
                made[index] = self.element(slot, budget if ample else max(budget // (len(slots) - len(made)), 1))
            budget -= len(self.boxes) - before
        return [made[index] for index in range(len(slots))]


def _least_boxes(part: Part) -> int:
    """The budget below which a part stays closed. A Net is shown whole or not at all."""
    if isinstance(part, Net):
        return max(len(part.items), len(part.edges) // WIRES_FOR_A_BOX)
    return min(sum(part.counts), 4) if isinstance(part, Gate | Standby) else 1


def _merged(group: Group) -> Element:
    """A series within a series is one series, and likewise in parallel."""
    in_series = group.need == group.total
    if in_series and len(group.items) == 1:
        return group.items[0]
    if not in_series and group.need != 1:
        return group
    items: list[Element] = []
    for item in group.items:
        alike = isinstance(item, Group) and item.items and item.need == (item.total if in_series else 1)
        items += item.items if alike and isinstance(item, Group) else [item]
    return Group(len(items) if in_series else 1, len(items), items)
