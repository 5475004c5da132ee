"""What is kept of samples, and the estimates and intervals that follow from it."""
