"""The math and the wire format that node and gateway both run. Internal to heliolog: not a public API."""

__all__: list[str] = []
