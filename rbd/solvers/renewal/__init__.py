"""Renewal theory: blocks of any laws that are repaired and replaced each by itself."""
