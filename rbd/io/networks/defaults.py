"""The block keys that the ``links`` and ``nodes`` options give to those without a law of their own."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from rbd.errors import InputError, line_of, located, nearest, under
from rbd.expressions import Scope, parse_number
from rbd.io.context import Attributes, Context, Document
from rbd.io.documents.fitted_laws import needs_fitting
from rbd.io.key_words import likely_key
from rbd.io.nested_keys import DOTTED_KEYS, gathered, nested_value
from rbd.io.networks.attributes import declare_parameters, has_law, names_in, scope_of, with_values
from rbd.io.networks.network import Link, Network, Place, is_set
from rbd.model.blocks import BLOCK_KEYS, RIVALS, read_block
from rbd.remedies import Option

LENGTH = "length"
EARTH_RADIUS = 6371.0
"""In kilometres."""

_DEGREES = (("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"))


class Defaults:
    """The keys of one option. A name in them is an attribute of each link or node that has one of that name, unless
    it is a parameter; any other name becomes a parameter of the document."""

    def __init__(self, option: str, document: Document, context: Context, network: Network | None = None) -> None:
        self.option, self.network = option, network or Network()
        self.keys: Attributes = {}
        self.attributes: frozenset[str] = frozenset()
        """The names that stand for attributes."""
        if getattr(context.options, option) is not None:
            known = len(context.mistakes.found)
            with context.mistakes.at(element=str(Option(option))):
                self._read(document, context)
            if context.mistakes.found[known:]:
                raise InputError(context.mistakes.found)

    def _read(self, document: Document, context: Context) -> None:
        self.keys = _given_keys(self.option, context)
        words = set(re.findall(r"\w+", str(list(self.keys.values()))))
        for name in sorted(words.intersection(context.options.parameters)):  # even one that is spelt like a unit
            declare_parameters(document, {"value": name})
        scope = scope_of(document)
        names = set(names_in(self.keys, scope.time_unit)) - scope.parameters
        self.attributes = frozenset(filter(self._is_attribute, names))
        declare_parameters(document, self.keys, but=self.attributes)
        if has_law(self.keys) and not needs_fitting(self.keys):
            read_block(self.option, self.keys, Scope(scope_of(document).parameters | self.attributes, scope.time_unit))

    def _is_attribute(self, name: str) -> bool:
        places = self.network.places.values()
        items: Collection[Link | Place] = self.network.links if self.option == "links" else places
        if any(_attribute(item, name) is not None for item in items):
            return True
        return self.option == "links" and name.lower() == LENGTH and any(map(_degrees, places))

    def completed(self, keys: Attributes, item: Link | Place | None = None) -> Attributes:
        """The keys of a link or node, and those of the defaults about which they say nothing."""
        defaults = self.keys
        if keys:
            settled = {key for rivals in RIVALS if not keys.keys().isdisjoint(rivals) for key in rivals} | keys.keys()
            defaults = {key: value for key, value in defaults.items() if key not in settled}
        if self.attributes:
            defaults = with_values(defaults, self.attributes, self._values_of(item or Place()))
        return defaults | keys if keys else defaults

    def _values_of(self, item: Link | Place) -> Callable[[str], float]:
        def value(name: str) -> float:
            if (written := _attribute(item, name)) is not None:
                with under(name):
                    return parse_number(located(str(written), line_of(written, item)))
            if not (isinstance(item, Link) and name.lower() == LENGTH):
                raise InputError(f"it has no '{name}', which {Option(self.option)} uses", "give it one, or a law")
            return great_circle(*(self._position(end) for end in (item.tail, item.head)))

        return value

    def _position(self, key: str) -> tuple[float, float]:
        place = self.network.places[key]
        if (degrees := _degrees(place)) is None:
            cause = f"it has no '{LENGTH}', and its end '{place.label or key}' has no latitude and longitude"
            raise InputError(cause, "give either, or give the link a law")
        if abs(degrees[1]) > 90:
            raise InputError(f"'{place.label or key}' has the latitude {degrees[1]:g}", "give it in degrees")
        return degrees


def great_circle(start: tuple[float, float], end: tuple[float, float]) -> float:
    """The kilometres between two places, each a longitude and a latitude in degrees, by the haversine formula."""
    x1, y1, x2, y2 = map(math.radians, (*start, *end))
    haversine = math.sin((y2 - y1) / 2) ** 2 + math.cos(y1) * math.cos(y2) * math.sin((x2 - x1) / 2) ** 2
    return 2 * EARTH_RADIUS * math.asin(min(math.sqrt(haversine), 1.0))


def names_asked(option: str, context: Context) -> set[str]:
    """The names in an option, for a reader that keeps only the attributes that are needed."""
    if getattr(context.options, option) is None:
        return set()
    try:
        return set(names_in(_given_keys(option, context), "h")) - set(context.options.parameters)
    except InputError:  # which is told when the option is applied
        return set()


def _attribute(item: Link | Place, name: str) -> Any:
    """In any case of letters, if there is none with just this spelling."""
    found = item.attributes.get(name)
    if found is None:
        found = next((value for key, value in item.attributes.items() if key.lower() == name.lower()), None)
    return found if is_set(found) else None


def _degrees(place: Place) -> tuple[float, float] | None:
    for names in _DEGREES:
        try:
            longitude, latitude = (float(_attribute(place, name)) for name in names)
        except (TypeError, ValueError):
            continue
        return (longitude, latitude) if math.isfinite(longitude + latitude) else None
    return None


def _given_keys(option: str, context: Context) -> Attributes:
    given: str | Mapping[str, object] = getattr(context.options, option)
    keys: Attributes = {}
    for key, value in _settings(given, context) if isinstance(given, str) else given.items():
        if key not in BLOCK_KEYS | DOTTED_KEYS:
            meant = likely_key(str(key))
            raise InputError(f"unknown key '{key}'", f"did you mean '{meant}'?" if meant else nearest(key, BLOCK_KEYS))
        if key in keys:
            raise InputError(f"'{key}' is given twice", "keep one")
        keys[key] = value
    return gathered(keys)


def _settings(text: str, context: Context) -> Iterator[tuple[str, Any]]:
    depth, start = 0, 0
    for sign in re.finditer(r"[,;()\[\]{}]|$", text):
        depth += (sign[0] in ("(", "[", "{")) - (sign[0] in (")", "]", "}"))
        if not sign[0] or (sign[0] in ",;" and depth == 0):
            key, equals, value = (part.strip() for part in text[start : sign.start()].partition("="))
            if not equals or not value:
                remedy = "write for example p=0.9 or rate=1e-5,mttr=4, with decimal points: a comma separates the keys"
                raise InputError(f"'{key}' is not KEY=VALUE", remedy)
            yield key, nested_value(value, context.mistakes) if value[0] in "[{" else located(value, None)
            start = sign.end()
