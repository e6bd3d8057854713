"""Simulated sky, chips and time, the demo and the benchmarks. Only the `heliosim` command is public."""

__all__: list[str] = []
