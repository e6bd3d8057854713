"""Seeded randomness in integers, so that CPython and MicroPython draw the same numbers."""

_MASK = (1 << 30) - 1  # products stay below 2⁶², which MicroPython's desktop port holds without allocating


def uniform(seed: int, index: int) -> float:
    """From 0 to 1, for any index in any order."""
    mixed = ((index & _MASK) * 0x2C1B3C6D + (seed & _MASK) * 0x297A2D39 + 0x1234567) & _MASK
    mixed = (mixed ^ mixed >> 15) * 0x2C1B3C6D & _MASK
    mixed = (mixed ^ mixed >> 13) * 0x297A2D39 & _MASK
    return (mixed ^ mixed >> 15) / (_MASK + 1)


def smooth(seed: int, time: int, period: int) -> float:
    """From 0 to 1, wandering to a new value every `period`."""
    index, rest = divmod(time, period)
    share = rest / period
    before = uniform(seed, index)
    return before + (uniform(seed, index + 1) - before) * share * share * (3 - 2 * share)


def _bell() -> "list[float]":
    half = [sum([uniform(draw, index) for draw in range(12)]) - 6 for index in range(32)]
    scale = (sum([value * value for value in half]) / len(half)) ** -0.5
    return [sign * scale * value for value in half for sign in (1, -1)]


_BELL = _bell()


class Noise:
    """A stream of roughly normal numbers with mean 0 and standard deviation 1."""

    def __init__(self, seed: int) -> None:
        self._state = int(uniform(seed, 0) * _MASK)

    def draw(self) -> float:
        self._state = state = (self._state * 1103515245 + 12345) & _MASK
        return _BELL[state >> 24]
