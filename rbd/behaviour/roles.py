"""What an item is to its standby group, in the names that changeovers, fail-back and shared spares have in common."""

ROLE = "role"
SPARE, ON_DUTY, OUT = range(3)
VACANCIES = "vacancies"
"""The group's count of places that no item fills."""

IS_ON_DUTY = "on duty"
AT_WORK = "at work"
"""It is on duty, and really holds."""
READY = "ready"
"""It waits, and could be called."""
