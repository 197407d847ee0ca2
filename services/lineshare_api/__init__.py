"""The HTTP API. Its routes are public; its Python names are not."""
