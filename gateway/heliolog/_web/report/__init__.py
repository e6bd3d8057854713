"""A month or a year as one HTML file, with no script and nothing to fetch."""
