"""The searches behind ``solve`` and the life-cycle cost: for a root, along a line, and over several parameters."""
