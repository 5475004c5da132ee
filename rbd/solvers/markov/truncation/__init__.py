"""Chains too large to generate: the likely states are explored, and what the rest can add is bounded."""
