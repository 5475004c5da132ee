"""One block with proof tests and any laws: a renewal at each failure that a test finds."""
