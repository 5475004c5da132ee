"""The codes that say what became of a unit, in words and in the numbers of other programs."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from enum import IntEnum


class Outcome(IntEnum):
    """The numbers are those of R's ``Surv(type="interval")``."""

    SURVIVED = 0
    FAILED = 1
    FAILED_BEFORE = 2
    FAILED_BETWEEN = 3


Codes = Mapping[str, Outcome]

_SPELLINGS = {
    Outcome.FAILED: "f failed failure fail dead died death broken exact event uncensored observed complete отказ",
    Outcome.SURVIVED: "s c suspended suspension susp censored censor survived survivor running working alive ok runout "
    "unfailed not_failed no_failure in_service still_running operating right right_censored rc + pass passed работает",
    Outcome.FAILED_BEFORE: "left left_censored lc",
    Outcome.FAILED_BETWEEN: "interval interval_censored ic",
}
WORDS: Codes = {word: outcome for outcome, words in _SPELLINGS.items() for word in words.split()}
YES_NO = dict.fromkeys(["1", "yes", "y", "true", "t", "да", "ja"], True) | dict.fromkeys(
    ["0", "no", "n", "false", "нет", "nein"], False
)
SURPYVAL: Codes = {"0": Outcome.FAILED, "1": Outcome.SURVIVED, "-1": Outcome.FAILED_BEFORE, "2": Outcome.FAILED_BETWEEN}
R_INTERVAL: Codes = {str(outcome.value): outcome for outcome in Outcome}


def code_of(cell: str) -> str:
    """A cell in the spelling of these tables."""
    return re.sub(r"[\s-]+(?=\D)", "_", re.sub(r"[.,]0+$", "", cell.lower()))


def flag_codes(found: Collection[str], yes_is_failure: bool, is_named: bool) -> Codes:
    """The meaning of a column with these codes. If the user has named it, 1 and 2 are no and yes, as in R."""
    flags = dict(YES_NO)
    if "t" in found:
        flags["f"] = False
    if is_named and set(found) == {"1", "2"}:
        flags = {"1": False, "2": True}
    return {**WORDS, **{code: Outcome(yes == yes_is_failure) for code, yes in flags.items()}}


def legend_codes(heading: str, found: Collection[str]) -> Codes:
    """The codes that a heading explains itself, as ``Status (1 = censored)`` does. Of two, one will do."""
    pairs = re.findall(r"(\w+)\s*(?:[=:]|\bif\b|\bfor\b)\s*(\w+)", heading[:200].lower())
    codes = {
        code: WORDS[word] for pair in pairs for code, word in (pair, pair[::-1]) if word in WORDS and code not in WORDS
    }
    if len(codes) == 1 and (told := min(codes.values())) <= Outcome.FAILED and len(others := {*found} - {*codes}) == 1:
        codes[others.pop()] = Outcome(1 - told)
    return codes


def says_outcomes(found: Collection[str]) -> bool:
    """Whether these codes tell failures from survivors whatever their heading. A lone letter or side does not."""
    telling = set(found) - {"left", "right", "ok", "complete"}
    return set(found) <= WORDS.keys() and (
        any(len(code) > 2 for code in telling) or ("f" in found and len(set(found)) > 1)
    )


def may_say_outcomes(found: Collection[str]) -> bool:
    """Whether these codes, with "" for an empty cell, could tell failures from survivors."""
    codes = set(found)
    written = codes - {"", "na", "nan"}
    is_flag = written <= {*YES_NO, "f"} or written <= {"0", "1", "2"} or written <= {"-1", "0", "1"}
    is_mark = len(written) == 1 and written <= {"x", "*", "+", "s", "c", ">"}
    has_words = any(
        len(code) > 1 and code not in ("left", "right", "rc", "lc", "ic") for code in written & WORDS.keys()
    )
    return len(codes) > 1 and (is_flag or is_mark or has_words or ("f" in written and bool(written & {"s", "c", "p"})))
