"""The names that behaviours have in common: what an item is to its standby group, and whether the system runs."""

ROLE = "role"
SPARE, ON_DUTY, OUT = range(3)
VACANCIES = "vacancies"
"""The group's count of places that no item fills."""

IS_ON_DUTY = "on duty"
AT_WORK = "at work"
"""It is on duty, and really holds."""
READY = "ready"
"""It waits, and could be called."""

RUNNING = "running"
"""The whole system is up, so that nothing is stopped."""
