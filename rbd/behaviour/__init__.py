"""What blocks do, compiled once from the model's keys to state variables and guarded, timed transitions."""
