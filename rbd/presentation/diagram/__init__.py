"""The block diagram as a picture: Assembly -> outline of elements -> tiles of marks -> sheet -> paint."""
