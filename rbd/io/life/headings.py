"""The headings of life data: our own, and those of Weibull++, Minitab, JMP, R's survival, lifelines and SurPyval."""

from __future__ import annotations

import re

from rbd.expressions import HOURS_IN

TIME = (
    *("time", "times", "lifetime", "lifetimes", "life", "ttf", "time_to_failure", "failure_time", "survival_time"),
    *("state_end_time", "time_to_f_or_s", "time_failed", "time_to_event", "futime", "t", "наработка"),
)
"""Those that name the lifetime, whatever stands beside them."""
USAGE = ("duration", "durations", "cycles", "km", "miles", "mileage", "distance", "exit", "x", "survival", "tenure")
UNITS = tuple(unit for unit in HOURS_IN if len(unit) > 2 and unit != "min")
"""With ``USAGE`` and ``age``, those that name it unless another column may."""

ENDS = (
    (("from", "start", "start_time", "from_time", "begin"), ("to", "end", "end_time", "to_time", "stop")),
    (
        ("left", "l", "xl", "lower", "lower_bound", "low", "lower_time", "left_time"),
        ("right", "r", "xr", "u", "upper", "upper_bound", "high", "upper_time", "right_time"),
    ),
    (("last_inspected", "last_inspection"), ("state_end_time", "time", "time_to_f_or_s", "time_failed")),
    (("time", "time1", "tstart"), ("time2", "tstop")),
)
"""The two ends of an interval."""

OTHER_NUMBERS = {
    "count": (
        *("count", "counts", "quantity", "qty", "frequency", "freq", "number_in_state", "number_in_group", "weights"),
        *("number_of_units", "no_of_units", "n", "anzahl", "количество"),
    ),
    "failures": ("failures", "number_failed", "number_of_failures", "deaths"),
    "survivors": ("survivors", "suspensions", "number_censored", "number_suspended", "withdrawn", "removed"),
    "entry": ("entry", "entry_time", "entry_age", "age_at_entry", "enter", "late_entry", "left_truncation", "tl"),
    "failed_at": ("failed_at",),
    "repair_time": ("repair_time", "downtime", "ttr"),
}
EVENT = (
    *("failed", "failure", "event", "status", "state", "state_f_or_s", "f_or_s", "f/s", "fail", "is_failed"),
    *("death", "died", "dead", "e", "observed", "event_observed", "delta", "fustat", "failed?", "отказ"),
)
CENSORED = (
    "censored",
    "suspended",
    "survived",
    "suspension",
    "right_censored",
    "is_censored",
    "alive",
    "running",
    "censored?",
)
EITHER_WAY = re.compile(r"c|cnsr|.*cens.*")
"""JMP and SurPyval write 1 for a survivor under such a heading; Minitab and most data sets of R write 0."""
LOGGED_UNIT = ("unit", "unit_id", "machine", "system", "asset", "equipment", "device", "vehicle", "serial")

HINTS_AT_TIME = re.compile(r"(.*_)?(time|life|ttf|" + "|".join((*USAGE[:6], *UNITS)) + r")(_.*)?")
HINTS_AT_COUNT = re.compile(
    r"(.*[_.])?(counts?|freq\w*|qty|quantity|weight|units|amount|pcs|risk)([_.].*)?|(n|num|number|no\.?_of)[_.].*|num|number"
)
HINTS_AT_ENTRY = re.compile(r"(.*_)?(t?start|entry|entered|trunc\w*|inspect\w*)(_.*)?|tr|from|to|end|stop")
NO_COUNT = re.compile(r"(?i)[km]?hz|rpm|cpm|1/.*|k?g|lbs?|t|%")
"""The units of a frequency or a weight that is physical."""
DESCRIBES = re.compile(
    r"(.*[_.])?(id|no|nr|index|serial|row|rank|order|obs|unit|item|sample|specimen|batch|lot|group|type|mode|site|"
    r"line|stage|grade|level|temp\w*|load|stress|volt\w*|age|sex|gender|column)\.?([_. ].*)?"
)
"""Those that say which unit it is, or of what kind."""

NUMBERS = frozenset(
    {*TIME, *USAGE, *UNITS, "age"}
    | {name for pair in ENDS for names in pair for name in names}
    | {name for names in OTHER_NUMBERS.values() for name in names}
)
WORDS = frozenset({*EVENT, *CENSORED, *LOGGED_UNIT, "censor", "cens", "censoring"})
