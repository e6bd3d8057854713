"""A station's results, shaped and bounded for the page and the report."""
