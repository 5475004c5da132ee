"""Fault trees in the Open-PSA exchange format."""
