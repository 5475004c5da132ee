"""Files to and from a Model."""
