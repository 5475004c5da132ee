"""Text and tables as people save them; output written whole."""
