"""How far a measure may be off, given what is known of the parameters."""
