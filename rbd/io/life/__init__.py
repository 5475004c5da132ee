"""Tables of life data, as people and other programs write them."""
