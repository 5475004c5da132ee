"""The state graph of a repaired system."""
