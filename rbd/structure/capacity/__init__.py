"""How much a structure carries: its levels of capacity, their chances, and the gates that hold while one is reached."""
