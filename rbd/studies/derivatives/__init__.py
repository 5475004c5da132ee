"""The derivatives of the leaves of a Plan by variables, which the reverse pass carries to the whole."""
