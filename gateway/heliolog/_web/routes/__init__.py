"""The routes, each with the shape of its answer. Those under /api/v1 are public and never change meaning."""
