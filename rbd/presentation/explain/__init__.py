"""The solution step by step, as a textbook works it."""
