"""Lifetime laws, each numeric and symbolic in one place."""
