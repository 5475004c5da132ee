"""Many different blocks that share one pool of crews, first come, first served."""
