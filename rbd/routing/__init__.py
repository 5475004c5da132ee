"""The independent modules of a system, the solver that takes each, and their answers put together."""
