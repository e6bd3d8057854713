"""MicroPython compiles `_NAME = const(5)` away, name and all, which saves heap. This lets CPython run it."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    Value = TypeVar("Value")


def const(value: "Value") -> "Value":
    return value
