"""Minimal cut and path sets of a Plan: counted, listed and weighed without being expanded."""
