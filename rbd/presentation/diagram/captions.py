"""A block's law in a few words: as the user wrote it, with the values of its parameters where they have any."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress

from rbd.display import DIGITS, number, probability
from rbd.errors import InputError
from rbd.expressions import Expression, Scope, parse_value
from rbd.expressions.samples import parameters_in
from rbd.model.common_cause import written_factors
from rbd.model.model import CommonCause, Description, Model, Phase, ProofTest
from rbd.model.shapes import as_list
from rbd.model.uncertain import ParameterSampler, uncertain_parameters

LONGEST_TYPED_NUMBER = 10

_SYMBOLS = {"rate": "λ", "mttf": "MTTF", "mtbf": "MTBF", "mttr": "MTTR", "repair_rate": "μ", "idle_rate": "idle λ"}
_SYMBOLS |= {"p": "p", "q": "q", "mu": "μ", "sigma": "σ", "hazard": "h(t)", "density": "f(t)", "reliability": "R(t)"}
_SYMBOLS |= {"availability": "A", "unavailability": "U", "lambda_du": "λDU", "lambda_dd": "λDD", "lambda_s": "λS"}
_SYMBOLS |= {"beta": "β", "beta_detected": "βD", "mgl": "MGL", "alpha": "α", "phi": "φ"}
_RATES = ("rate", "repair_rate", "idle_rate", "lambda_du", "lambda_dd", "lambda_s")
_TIMES = ("median", "mttf", "mtbf", "mttr", "at", "scale", "mean", "sd", "low", "high", "time")
LAW_KEYS_SHOWN = (
    *("availability", "unavailability", "median", "p", "q", "at", "shape", "rate", "mttf", "mtbf", "scale"),
    *("coefficient", "mean", "error_factor", "sd", "mu", "sigma", "low", "high", "time"),
    *("hazard", "density", "reliability", "factors"),
    *("idle_rate", "mttr", "repair_rate", "lambda_du", "lambda_dd", "lambda_s", "capacity"),
)
"""In the order in which a caption has them."""
_COMPOSED = {"mixture": "mixture of {} laws", "stages": "{} stages", "states": "Markov chain"}
_NAMED_AFTER_PEOPLE = ("weibull", "rayleigh", "erlang")


class Captions:
    """The small print for one model at some values of its parameters."""

    def __init__(self, model: Model, values: Mapping[str, float]) -> None:
        self._model, self._values = model, values
        self._scope = Scope(frozenset(model.parameters), model.time_unit)
        self._laws: dict[Description, tuple[str, ...]] = {}
        self._sampler = ParameterSampler(model) if uncertain_parameters(model) else None

    def law(self, block: str) -> tuple[str, ...]:
        description = self._model.blocks[block]
        if description not in self._laws:
            keys = {
                key: self._known(value) if key in LAW_KEYS_SHOWN else value for key, value in description.keys.items()
            }
            tests, upkeep = map(self._test, description.tests), self._upkeep(description)
            self._laws[description] = (
                *law_caption(keys, self._model.time_unit),
                *tests,
                *upkeep,
                *self._doubt(description),
            )
        return self._laws[description]

    def _doubt(self, description: Description) -> list[str]:
        """Its values are shown at the means of uncertain parameters, so those are named."""
        drawing = self._sampler
        used = drawing.upstream(parameters_in(description)) if drawing else ()
        names = [name for name in used if drawing and name in drawing.laws]
        return [f"uncertain: {', '.join(names[:3])}{', …' * (len(names) > 3)}"] if names else []

    def setting(self, written: object, unit: str = "") -> str:
        return _value(self._known(written), unit)

    def _time(self, written: object) -> str:
        return self.setting(written, f" {self._model.time_unit}")

    def phase(self, phase: Phase) -> str:
        """Such as ``take-off, 1 h; hazard × 10: L, R``."""
        loads: dict[str, list[str]] = {}
        for block, factor in phase.factors.items():
            loads.setdefault(self.setting(factor), []).append(block)
        words = [f"{phase.name}, {self._time(phase.duration)}"]
        words += [f"demand {self.setting(demand)}"] if (demand := phase.demand or self._model.demand) else []
        return "; ".join([*words, *(f"hazard × {factor}: {', '.join(blocks)}" for factor, blocks in loads.items())])

    def common_cause(self, cause: CommonCause) -> str:
        """Its factors, such as ``β = 10%, βD = 5%``."""
        return ", ".join(
            f"{_SYMBOLS[key]} = {', '.join(map(self.setting, as_list(factors)))}"
            for key, factors in written_factors(cause)
        )

    def crews(self) -> list[str]:
        """The number of each trade."""
        return [f"{trade} {self.setting(count)}".lstrip() for trade, count in self._model.repair.crew_counts.items()]

    def crews_and_costs(self) -> Iterator[str]:
        """Sentences on the crews and the costs of the whole system."""
        costs, per_time = self._model.costs, f"/{self._model.time_unit}"
        if crews := self.crews():
            yield f"Repair crews: {', '.join(crews)}."
        prices = [("down time", costs.downtime), *((trade or "a crew", wage) for trade, wage in costs.crews)]
        prices += [("discount", costs.discount)]
        if given := [f"{name} {self.setting(price, per_time)}" for name, price in prices if price]:
            yield f"Costs: {', '.join(given)}."

    def _upkeep(self, block: Description) -> Iterator[str]:
        unit, plan, stock = self._model.time_unit, block.replace, block.stock
        if isinstance(law := block.keys.get("repair"), Mapping) and (phrases := law_caption(law, unit)):
            yield from (f"repair: {phrases[0]}", *phrases[1:])
        if plan:
            yield f"replace {'at age' if plan.age else 'every'} {self._time(plan.age or plan.every)}"
        if plan and (plan.duration or plan.cost):
            takes = [f"takes {self._time(plan.duration)}"] if plan.duration else []
            yield ", ".join(takes + ([f"costs {self.setting(plan.cost)}"] if plan.cost else []))
        if stock and isinstance(written := block.keys["stock"], Mapping):
            lead = written["lead_time"]
            lead = ", ".join(law_caption(lead, unit)) if isinstance(lead, Mapping) else self._time(lead)
            yield f"stock {self.setting(stock.count)}" + (f" at {self.setting(stock.cost)}" if stock.cost else "")
            yield f"lead time {lead}"
        settings = {"restoration": block.restoration, "repair costs": block.repair_cost}
        yield from (f"{words} {self.setting(value)}" for words, value in settings.items() if value)
        words = [f"crew: {block.crew}"] if block.crew else []
        if words := words + ([f"priority {self.setting(block.priority)}"] if block.priority else []):
            yield ", ".join(words)

    def _test(self, test: ProofTest) -> str:
        words = [f"test every {self._time(test.every)}"]
        words += [f"from {self._time(test.first)}"] if test.first else ["staggered"] * test.stagger
        words += [f"for {self._time(test.duration)}"] if test.duration else []
        words += [f"coverage {self.setting(test.coverage)}"] if test.coverage else []
        return ", ".join(words)

    def _known(self, written: object) -> object:
        """The number, for arithmetic over parameters that all have a value; anything else stays as it is."""
        if isinstance(written, str | Expression):
            with suppress(InputError):
                expression = parse_value(written, self._scope, "any")
                if expression.parameters and expression.parameters <= self._values.keys():
                    return expression.evaluate(self._values)
        return written


def law_caption(keys: Mapping[str, object], unit: str) -> tuple[str, ...]:
    """Phrases, one to a line.

    >>> law_caption({"law": "weibull", "shape": "1.8", "scale": 12000, "mttr": "2 d"}, "h")
    ('Weibull, shape 1.8', 'scale 12000 h', 'MTTR = 2 d')
    """
    given = {key: value for key, value in keys.items() if value is not None}
    phrases = []
    for key, words in _COMPOSED.items():
        if isinstance(value := given.get(key), list | tuple | Mapping):
            phrases.append(words.format(len(value)))
    phrases += [_phrase(key, given[key], unit) for key in LAW_KEYS_SHOWN if key in given]
    if given.get("law", "exponential") != "exponential":
        phrases[:1] = [", ".join([_law_name(given["law"]), *phrases[:1]])]
    return tuple(phrases)


def short_number(value: float, digits: int = DIGITS) -> str:
    """A number as one would write it beside a box. One just short of 1 keeps its nines.

    >>> short_number(2e-4), short_number(1 / 3, 3), short_number(0.99999991)
    ('2e-4', '0.333', '0.99999991')
    """
    if 0 < value < 1e-3:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}"
    return (probability(value, digits=digits) if value < 1 else number(value, digits)).replace("e+0", "e")


def _law_name(law: object) -> str:
    name = law if isinstance(law, str) else str(getattr(getattr(law, "dist", None), "name", "own law"))
    return name.capitalize() if name.lower() in _NAMED_AFTER_PEOPLE else name.replace("_", " ")


def _phrase(key: str, value: object, unit: str) -> str:
    if isinstance(value, list | tuple):
        return f"{key} " + " × ".join(_value(item, "") for item in value)
    text = _value(value, f"/{unit}" if key in _RATES else f" {unit}" if key in _TIMES else "")
    if key not in _SYMBOLS:
        return f"{key} {text}"
    return text if text == _SYMBOLS[key] else f"{_SYMBOLS[key]} = {text}"


def _value(value: object, unit: str) -> str:
    """A plain number gets its unit, and is shortened if it is long."""
    text = str(getattr(value, "text", value)).strip()
    try:
        amount = float(text)
    except ValueError:
        return text
    if len(text) > LONGEST_TYPED_NUMBER or not isinstance(value, str):
        text = short_number(amount)
    return text + unit
