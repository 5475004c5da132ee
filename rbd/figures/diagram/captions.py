"""A block's law in a few words, as the user wrote it."""

from __future__ import annotations

from collections.abc import Mapping

from rbd.display import number

LONGEST_TYPED_NUMBER = 10

_SYMBOLS = {"rate": "λ", "mttf": "MTTF", "mtbf": "MTBF", "mttr": "MTTR", "repair_rate": "μ", "idle_rate": "idle λ"}
_SYMBOLS |= {"p": "p", "q": "q", "mu": "μ", "sigma": "σ", "hazard": "h(t)", "density": "f(t)", "reliability": "R(t)"}
_RATES = ("rate", "repair_rate", "idle_rate")
_TIMES = ("mttf", "mtbf", "mttr", "at", "scale", "mean", "sd", "low", "high", "time")
_SHOWN = ["p", "q", "at", "shape", "rate", "mttf", "mtbf", "scale", "coefficient", "mean", "sd", "mu", "sigma", "low"]
_SHOWN += ["high", "time", "hazard", "density", "reliability", "factors", "idle_rate", "mttr", "repair_rate"]
_COMPOSED = {"mixture": "mixture of {} laws", "stages": "{} stages", "states": "Markov chain"}
_NAMED_AFTER_PEOPLE = ("weibull", "rayleigh", "erlang")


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
    phrases += [_phrase(key, given[key], unit) for key in _SHOWN if key in given]
    if given.get("law", "exponential") != "exponential":
        phrases[:1] = [", ".join([_law_name(given["law"]), *phrases[:1]])]
    return tuple(phrases)


def _law_name(law: object) -> str:
    name = law if isinstance(law, str) else str(getattr(getattr(law, "dist", None), "name", "own law"))
    return name.capitalize() if name.lower() in _NAMED_AFTER_PEOPLE else name.replace("_", " ")


def _phrase(key: str, value: object, unit: str) -> str:
    if isinstance(value, list | tuple):
        return f"{key} " + " × ".join(_value(item, "") for item in value)
    text = _value(value, f"/{unit}" if key in _RATES else f" {unit}" if key in _TIMES else "")
    symbol = _SYMBOLS.get(key, text)
    return f"{key.replace('_', ' ')} {text}" if symbol == text else f"{symbol} = {text}"


def _value(value: object, unit: str) -> str:
    """A plain number gets its unit, and is shortened unless that would make it 1."""
    text = str(getattr(value, "text", value)).strip()
    try:
        amount = float(text)
    except ValueError:
        return text
    if (len(text) > LONGEST_TYPED_NUMBER or not isinstance(value, str)) and not 0.99 < amount < 1:
        text = number(amount).replace("e-0", "e-").replace("e+0", "e")
    return text + unit
