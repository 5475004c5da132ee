"""Frontier search: sweep through a network, and remember of its swept part only what the rest can tell apart."""
