"""From tables of failures to fitted laws."""
