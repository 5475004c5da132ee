"""Chains that jump at fixed times, as at a proof test: multi-phase Markov processes."""
