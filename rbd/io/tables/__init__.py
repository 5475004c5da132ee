"""Edge tables and parts tables."""
