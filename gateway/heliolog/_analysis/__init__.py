"""Fits, statistics and diagnosis over long spans: pure functions on arrays."""
