"""``rbd edit``: a local server, and the page that it serves. The model text is the only state that they share."""
