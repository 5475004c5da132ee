"""A safety function: how likely it is to fail on demand, how often it fails, and how often it trips without one."""
