"""The model file itself, as YAML or JSON."""
