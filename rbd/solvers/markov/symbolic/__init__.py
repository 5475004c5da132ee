"""Chains whose rates are SymPy expressions, solved into formulas."""
