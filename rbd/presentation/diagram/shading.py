"""The colour scale of a diagram: from pale yellow to deep orange.

Lightness falls steadily along it, so it reads the same in grey and under every colour blindness, and it stays light
enough for black text.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

RAMP = ("#fffbdc", "#fee89b", "#fec44f", "#f9952c", "#e2620e")
LOG_ABOVE_RATIO = 100.0
MOST_DECADES = 12
MOST_STEPS = 4
"""Between the ticks of a logarithmic legend."""

_CHANNELS = np.array([list(bytes.fromhex(stop[1:])) for stop in RAMP]).T


def colour_at(position: float) -> str:
    """The colour at a position from 0 to 1.

    >>> colour_at(0), colour_at(1)
    ('#fffbdc', '#e2620e')
    """
    stops = np.linspace(0, 1, len(RAMP))
    return "#" + bytes(round(np.interp(position, stops, channel)) for channel in _CHANNELS).hex()


@dataclass(frozen=True)
class Scale:
    """Values from ``low`` to ``high``, spread evenly or by their logarithm."""

    low: float
    high: float
    log: bool = False

    @staticmethod
    def over(values: Collection[float]) -> Scale:
        """A scale with round ends that holds the values; logarithmic if they lie decades apart.

        >>> Scale.over([0.02, 0.17]), Scale.over([3e-6, 0.004])
        (Scale(low=0.0, high=0.2, log=False), Scale(low=1e-06, high=0.01, log=True))
        """
        positive = [value for value in values if value > 1e-290]
        if not positive:
            return Scale(0.0, 1.0)
        least, most = min(positive), max(positive)
        top = math.ceil(math.log10(most) - 1e-9)
        if most > LOG_ABOVE_RATIO * least:
            decades = min(top - math.floor(math.log10(least)), MOST_DECADES)
            decades += -decades % math.ceil(decades / MOST_STEPS)
            return Scale(float(f"1e{top - decades}"), float(f"1e{top}"), True)
        ends = (float(f"{digit}e{top - 1}") for digit in (2, 4, 6, 8, 10))
        return Scale(0.0, next(end for end in ends if end >= most * (1 - 1e-8)))

    def position(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.log:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def ticks(self) -> list[float]:
        if not self.log:
            return [self.low, (self.low + self.high) / 2, self.high]
        low, high = round(math.log10(self.low)), round(math.log10(self.high))
        return [float(f"1e{power}") for power in range(low, high + 1, math.ceil((high - low) / MOST_STEPS))]


@dataclass(frozen=True)
class Shading:
    """A value for each key, darker where it is greater, and the words of the legend."""

    title: str
    values: Mapping[str, float]
    scale: Scale
    ticks: Mapping[float, str]
    captions: Mapping[str, str]
    """The value in figures, for the keys where it is the box's own."""

    def fills(self) -> dict[str, str]:
        return {key: colour_at(self.scale.position(value)) for key, value in self.values.items()}
