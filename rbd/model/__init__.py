"""What a system is, and whether it is valid."""
