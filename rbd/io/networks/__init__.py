"""Nodes and links with attributes, to and from a Model."""
