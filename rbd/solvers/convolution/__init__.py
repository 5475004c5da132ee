"""Standby groups of any laws, by convolution."""
