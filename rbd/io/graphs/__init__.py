"""GraphML, GML and the text formats of networkx."""
