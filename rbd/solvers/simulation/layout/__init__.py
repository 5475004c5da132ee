"""Lays a Behaviour out in the tables of the event loop, with rows for every copy of every component."""
