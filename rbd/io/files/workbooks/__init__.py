"""Workbooks as their user sees them: XLSX, ODS and XLS."""
