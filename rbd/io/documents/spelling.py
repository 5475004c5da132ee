"""A Model spelt out again as the keys of a model file. Values stay as they were written."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from rbd.errors import InputError
from rbd.expressions import Expression, Scope
from rbd.expressions.durations import duration_text
from rbd.io.context import Attributes, Document
from rbd.io.documents.chains import Chain, chains_of
from rbd.io.documents.fitted_laws import Fitted
from rbd.io.key_words import WORDS
from rbd.io.names import Names
from rbd.laws.distribution import own_keys
from rbd.laws.uncertain import Uncertain
from rbd.model.blocks import block_symbol
from rbd.model.common_cause import written_factors
from rbd.model.descent import Descent, descend
from rbd.model.language import parse_item, quoted
from rbd.model.model import SINK, SOURCE, Call, CommonCause, Copies, Graph, Item, Junction, Model, Phase, Wire


class Number(str):
    """A plain number, in the spelling that it was given."""

    def value(self) -> float | str:
        """The Python number, unless that would lose digits."""
        if self.isdigit() and len(self) < 16:
            return int(self)
        return float(self) if Decimal(repr(float(self))) == Decimal(self) else str(self)


_NUMBER = re.compile(r"-?([0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})([eE][-+]?[0-9]{1,3})?")


def spelt(value: object, is_word: bool = False) -> Any:
    """The value as text, lists and dicts. Under a key such as ``label``, digits are a word like any other."""
    if isinstance(value, Uncertain):
        value = value.written
    if isinstance(value, Mapping):
        if hasattr(value.get("law"), "sf"):
            value = _scipy_keys(value["law"]) | {key: inner for key, inner in value.items() if key != "law"}
        return {str(key): spelt(inner, is_word or key in WORDS) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [spelt(inner, is_word) for inner in value]
    if value is None:
        return None
    if isinstance(value, bool):
        return str(value).lower()
    value = duration_text(value) or value
    if not isinstance(value, str | Expression | numbers.Real | Decimal):
        raise InputError(f"a file cannot hold a {type(value).__name__} object", "describe the law with block keys")
    text = str(value)
    return Number(text) if not is_word and _NUMBER.fullmatch(text) else text


def _scipy_keys(frozen: object) -> dict[str, object]:
    if keys := own_keys(frozen):
        return dict(keys)
    raise InputError("a file cannot hold this SciPy distribution", "give its 'reliability' as an expression in t")


def with_numbers(value: Any) -> Any:
    """A spelt value with Python's numbers in it, as networkx wants them."""
    if isinstance(value, dict):
        return {key: with_numbers(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [with_numbers(inner) for inner in value]
    return value.value() if isinstance(value, Number) else value


class Spelling:
    """Spells one model. ``notes`` says what had to change; ``commas`` is whether block names may hold them."""

    def __init__(self, model: Model, commas: bool = False) -> None:
        self.model = model
        self.notes: list[str] = []
        graphs = (model.graph, *model.subsystems.values(), *(phase.graph for phase in model.phases))
        self.names = Names({SOURCE, SINK, *model.blocks, *model.subsystems})
        self.names.taken.update(key for graph in graphs for key in graph.nodes)
        self.renamed = {
            name: self.names.fresh(name.replace(",", ";") if "," in name else f"{name}_block")
            for name in model.blocks
            if ("," in name and not commas) or (name in (SOURCE, SINK) and not self._is_terminal(name))
        }
        if self.renamed:
            old, new = next(iter(self.renamed.items()))
            more = f", and {len(self.renamed) - 1} more likewise" if len(self.renamed) > 1 else ""
            self.notes.append(f"a block cannot be called '{old}' in this file, so it is '{new}'{more}")
        if any(isinstance(description.keys, Fitted) for description in model.blocks.values()):
            self.notes.append(
                "'data' is written as the values fitted now, which will not follow changes to its table, "
                "and have no uncertainty"
            )
        self.junctions: dict[str, Junction] = {}
        self.subsystems: dict[str, str | list[str]] = {}
        self.terminals: list[str] = []
        self._keys: dict[int, Attributes] = {}

    def _is_terminal(self, name: str) -> bool:
        graph = self.model.graph
        inner = any(graph.nodes.get(name) == name for graph in self.model.subsystems.values())
        return not inner and graph.nodes.get(name) == name == (graph.source if name == SOURCE else graph.sink)

    def name(self, name: str) -> str:
        return self.renamed.get(name, name)

    def keys(self, block: str) -> Attributes:
        """The keys of a block. Blocks that share their description get one object, unless their labels differ."""
        description = self.model.blocks[block]
        if id(description) not in self._keys:
            self._keys[id(description)] = spelt(description.keys)
        keys, label = self._keys[id(description)], self.model.graph.labels.get(block)
        return keys if label is None or "label" in keys else keys | {"label": label}

    def document(self) -> Document:
        """The whole model."""
        graph = {} if self.model.phases else {"graph": self.lines(self.model.graph)}
        sections = self.sections({self.name(name): self.keys(name) for name in self.model.blocks})
        policies = {key: sections.pop(key) for key in ("demand", "repair", "costs", "common_cause") if key in sections}
        return sections | graph | ({"terminals": self.terminals} if self.terminals else {}) | policies

    def sections(self, blocks: dict[str, Attributes]) -> Document:
        """All but the main graph, with these blocks."""
        model, repair = self.model, self.model.repair
        phases = [self._phase(phase) for phase in model.phases]
        subsystems = {name: self.lines(graph) for name, graph in model.subsystems.items()}
        voters = {name: junction.need and {"need": spelt(junction.need)} for name, junction in self.junctions.items()}
        policy = {
            "crews": repair.crews or dict(repair.trades),
            "while_down": "stopped" if repair.stopped_while_down else None,
            "planned_downtime": repair.planned_downtime,
        }
        wages = dict(model.costs.crews)
        costs = {"downtime": model.costs.downtime, "discount": model.costs.discount, "crews": wages.get("", wages)}
        sections = {
            "name": model.name,
            "time_unit": None if model.time_unit == "h" else model.time_unit,
            "tolerance": model.tolerance and spelt(model.tolerance),
            "parameters": None,
            "blocks": blocks,
            "junctions": voters if any(voters.values()) else list(voters),
            "subsystems": subsystems | self.subsystems,
            "phases": phases,
            "demand": model.demand and spelt(model.demand),
            "repair": spelt({key: value for key, value in policy.items() if value}),
            "costs": spelt({key: value for key, value in costs.items() if value}),
            "common_cause": [self._common_cause(cause) for cause in model.common_causes],
        }
        sections["parameters"] = self._parameters(sections)
        return {key: value for key, value in sections.items() if value}

    def _phase(self, phase: Phase) -> Document:
        factors = {self.name(block): spelt(factor) for block, factor in phase.factors.items()}
        keys = {"name": phase.name, "duration": spelt(phase.duration), "graph": self.lines(phase.graph)}
        return {
            key: value for key, value in (keys | {"factors": factors, "demand": spelt(phase.demand)}).items() if value
        }

    def _common_cause(self, cause: CommonCause) -> Document:
        name = {} if cause.name.startswith("common_cause(") else {"name": cause.name}
        factors: Document = spelt(dict(written_factors(cause)))
        return name | {"blocks": [self.name(block) for block in cause.blocks]} | factors

    def _parameters(self, sections: Document) -> Document:
        """The symbol of a block without a law is left out, unless it has a value or some value may use it."""
        model = self.model
        symbols = {block_symbol(name): name for name, description in model.blocks.items() if description.symbolic}
        parameters = {name: spelt(value) for name, value in model.parameters.items()}
        texts = (parameters.values(), [one.keys for one in model.blocks.values()], sections) if symbols else ()
        is_used = bool(re.search(r"\bp_", f"{texts}"))
        return {
            block_symbol(self.name(symbols[name])) if name in symbols else name: value
            for name, value in parameters.items()
            if value is not None or is_used or name not in symbols
        }

    def lines(self, graph: Graph) -> str | list[str]:
        """A graph in the graph language: one line, or a list of them."""
        graph = graph if graph.terminals else self._between_terminals(graph)
        functions = {key: node for key, node in graph.nodes.items() if node != key and not isinstance(node, Junction)}
        named = [key for key in graph.terminals if key in functions]
        chains, left_over = chains_of(graph, dict.fromkeys(key for key in functions if key not in named))
        words = {key: self._word(key, graph) for key in graph.nodes}
        for key in (*named, *left_over):
            name = self.names.fresh(words[key].partition("(")[0])
            self.subsystems[name], words[key] = words[key], quoted(name)
        self.terminals += [str(parse_item(words[key], Scope())) for key in graph.terminals]
        is_implied = not graph.terminals and all(
            isinstance(graph.nodes[terminal], Junction) for terminal in (SOURCE, SINK)
        )
        if is_implied and len(chains) == 1 and len(graph.nodes) == 3 and chains[0].two_way == [False, False]:
            first, middle, last = chains[0].groups
            if (first, last) == ([SOURCE], [SINK]) and len(middle) == 1:
                return words[middle[0]]
        lines = [_line(chain, words) for chain in chains]
        return lines if lines[1:] else lines[0]

    def _between_terminals(self, graph: Graph) -> Graph:
        """The graph with a new ``source`` or ``sink`` wired to a terminal that has another name, or is a voter."""
        ends = {SOURCE: graph.source, SINK: graph.sink}
        ids = {
            role: self.names.fresh(role)
            for role, end in ends.items()
            if (node := graph.nodes.get(role))
            and (end != role or node not in (Junction(), role) or role in self.renamed)
        }
        if not ids and ends == {SOURCE: SOURCE, SINK: SINK}:
            return graph
        nodes = {ids.get(key, key): node for key, node in graph.nodes.items()}
        wires = [Wire(ids.get(tail, tail), ids.get(head, head), two_way) for tail, head, two_way in graph.wires]
        source, sink = (ids.get(end, end) for end in ends.values())
        if source != SOURCE:
            nodes[SOURCE], wires = Junction(), [Wire(SOURCE, source), *wires]
        if sink != SINK:
            nodes[SINK], wires = Junction(), [*wires, Wire(sink, SINK)]
        return Graph(nodes, tuple(wires), links=graph.links)

    def _word(self, key: str, graph: Graph) -> str:
        node = graph.nodes[key]
        if not isinstance(node, Junction):
            return self.item(node if node == key or isinstance(node, Call) else Call("series", (node,)))
        if key in (SOURCE, SINK):
            return key
        # Junctions are declared once for all graphs, in the same space of names as blocks and subsystems.
        if key in self.model.blocks or key in self.model.subsystems or self.junctions.get(key, node) != node:
            key = self.names.fresh(key)
        self.junctions[key] = node
        return quoted(key)

    def item(self, item: Item) -> str:
        """A name, function or count, at any depth."""
        words: list[str] = []
        descend(self._item(item, words))
        return "".join(words)

    def _item(self, item: Item, words: list[str]) -> Descent[None]:
        if isinstance(item, str):
            words.append(quoted(self.name(item)))
        elif isinstance(item, Copies):
            words.append(f"{_operand(item.count)} * ")
            yield self._item(item.item, words)
        else:
            is_vote = item.function in ("k_of_n", "sharing")
            words.append(f"{item.function}({_operand(item.need)}, " if is_vote and item.need else f"{item.function}(")
            for place, inner in enumerate(item.items):
                words.append(", " if place else "")
                yield self._item(inner, words)
            settings = {"exponent": item.exponent} if is_vote else {"need": item.need, "switch": item.switch}
            words += [*(f", {key}={_operand(value)}" for key, value in settings.items() if value)]
            words.append(", failback=true)" if item.failback else ")")


def _operand(value: Expression) -> str:
    return value.text if re.fullmatch(r"\w+(\.\w+)?|\([^()]*\)", value.text) else f"({value.text})"


def _line(chain: Chain, words: Mapping[str, str]) -> str:
    groups = [", ".join(words[key] for key in group) for group in chain.groups]
    wires = (" -- " if two_way else " -> " for two_way in chain.two_way)
    return groups[0] + "".join(wire + group for wire, group in zip(wires, groups[1:], strict=True))
