"""From a graph to a Plan, and the passes over a Plan."""
