"""Redundancy allocation: the searches behind ``optimize``."""
