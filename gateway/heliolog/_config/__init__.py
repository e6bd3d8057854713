"""heliolog.toml, read and checked. Each table has its own module."""
