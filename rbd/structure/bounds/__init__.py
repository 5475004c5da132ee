"""Proven bounds for a structure whose exact solution does not fit: a system that is worse, and one that is better."""
