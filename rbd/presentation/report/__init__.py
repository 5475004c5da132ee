"""The report: everything about a system on one HTML page that needs no network."""
