"""The fold over a Plan in SymPy, and the sheet that holds its definitions."""
