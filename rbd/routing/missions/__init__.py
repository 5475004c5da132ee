"""A phased mission as an ordinary system, which the router then solves like any other."""
