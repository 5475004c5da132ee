"""Single blocks and stopped series, in closed form."""
