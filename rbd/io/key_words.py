"""The other words that people have for block keys."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping

from rbd.laws.reading import LAW_KEYS
from rbd.model.blocks import BLOCK_KEYS, DANGEROUS_RATES, DATA_KEYS
from rbd.model.model import Description, Model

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
DOUBTFUL_KEYS = {
    "test": "the time between proof tests, until which failures stay hidden",
    "priority": "the order of repairs, highest first",
    "restoration": "the share of its age that a repair takes away",
}
"""The later keys by which a column of plain numbers changes what the first release answered, and what they mean."""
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


def is_doubtful(key: str, block: Description, model: Model) -> bool:
    """Whether the block has this key in a way that tells, and that a column of the user's own could have too."""
    if key not in DOUBTFUL_KEYS or isinstance(block.keys[key], Mapping | list | tuple):
        return False
    value = block.tests[0].every if key == "test" else getattr(block, key)
    if value.constant is None or value.has_unit:
        return False
    if key == "test":
        return block.keys.keys().isdisjoint(DANGEROUS_RATES) and not ("hidden" in block.keys and not block.detection)
    return model.repair.crews is not None if key == "priority" else value.constant in (0, 1)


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
