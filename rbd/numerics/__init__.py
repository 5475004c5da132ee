"""Quadrature, periodic instants, and the plumbing of compiled kernels."""
