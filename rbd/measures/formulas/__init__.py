"""Closed forms: the symbolic pass over the Plan, and the tidying and printing of what it gives."""
