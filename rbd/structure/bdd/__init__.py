"""Passes over a binary decision diagram."""
