"""Quadrature, roots, and the plumbing of compiled kernels."""
