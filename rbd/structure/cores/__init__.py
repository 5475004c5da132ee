"""Large cores become decision diagrams: networks by frontier search, everything else through OxiDD."""
