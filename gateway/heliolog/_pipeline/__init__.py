"""From raw readings to checked intervals and sums: pure functions on arrays. Start at `stages`."""
