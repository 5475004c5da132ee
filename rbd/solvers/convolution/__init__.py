"""Standby groups with one item at work, for any laws, by convolution."""
