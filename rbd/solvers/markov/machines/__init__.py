"""The parts of a diagram as state machines, nested as the diagram nests them."""
