"""From states to probabilities."""
