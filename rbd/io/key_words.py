"""The other words that people have for block keys."""

from __future__ import annotations

import difflib
import re

from rbd.laws.reading import LAW_KEYS
from rbd.model.blocks import BLOCK_KEYS, DANGEROUS_RATES, DATA_KEYS

LIFETIME_KEYS = (LAW_KEYS - {"factors"}) | {*DANGEROUS_RATES, "states", "data"}
FIRST_KEYS = frozenset(
    {
        *("p", "q", "rate", "mttf", "mtbf", "at", "law", "shape", "scale", "mean", "sd", "mu", "sigma", "low", "high"),
        *("reliability", "hazard", "density", "time", "coefficient", "factors", "mixture", "stages", "states", "data"),
        *("short", "idle_rate", "mttr", "repair_rate", "repair", "hidden", "detection", "detection_time"),
        *("cost", "label"),
    }
)
"""The block keys of the first release. Any other may head a column by chance: see ``added_keys``."""
RESULT_WORDS = frozenset({"availability", "unavailability"})
"""Keys that a table or a graph also has as mere results, beside the law that they follow from."""
WORDS = frozenset({*DATA_KEYS, "law", "label", "data", "states", "crew"})
"""The keys whose values are not numbers or expressions."""

SYNONYMS = {
    **dict.fromkeys(("failure_rate", "failurerate", "lambda", "λ", "fit", "fpmh", "интенсивность_отказов"), "rate"),
    **dict.fromkeys(("mean_time_to_failure", "mean_time_between_failures"), "mttf"),
    **dict.fromkeys(("mean_time_to_repair", "repair_time"), "mttr"),
    **dict.fromkeys(("unreliability", "unavailability", "failure_probability", "probability_of_failure"), "q"),
    "availability": "p",
    **{f"λ{line}{mode}": f"lambda_{mode}" for mode in ("du", "dd") for line in ("", "_")},
    "price": "cost",
}
"""Words that can mean only one key. The columns of a table may go by them."""

_GUESSES = {"probability": "p", "prob": "p", "fr": "rate", "distribution": "law", "eta": "scale", "beta": "shape"}
_GUESSES |= dict.fromkeys(("test_interval", "proof_test", "proof_test_interval"), "test")
_GUESSES |= dict.fromkeys(("coverage", "test_coverage", "proof_test_coverage"), "test.coverage")
_GUESSES |= {"test_duration": "test.duration", "lead_time": "stock.lead_time", "λs": "lambda_s"}


def meant_key(name: str) -> str | None:
    """The block key that a name stands for in another case or in other words."""
    folded = "p" if name == "R" else _folded(name)  # a small r is a resistance or a colour
    return folded if folded in BLOCK_KEYS else SYNONYMS.get(folded) or _GUESSES.get(folded)


def likely_key(name: str) -> str | None:
    """The block key that a name which is none was probably meant to be, allowing for a slip of the finger."""
    folded = _folded(name)
    candidates = (
        key for key in BLOCK_KEYS - WORDS if len(key) > 3 and key[0] == folded[:1] and abs(len(key) - len(folded)) < 2
    )
    return meant_key(name) or next(iter(difflib.get_close_matches(folded, sorted(candidates), n=1, cutoff=0.74)), None)


def _folded(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name[:100].strip().lower())
