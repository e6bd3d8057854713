"""The node's firmware, for MicroPython. Internal to heliolog: not a public API."""

__all__: list[str] = []
