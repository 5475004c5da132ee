"""Layout, painting, plots and the report."""
