"""A Behaviour as nested automata, whose states are numbered and whose moves are worked out once."""
