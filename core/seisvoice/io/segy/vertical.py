"""The vertical axis: interval, delays and domain."""

import math


def stored_interval(step: float) -> int:
    """Thousandths of a ms, m or ft. A step too long for that is stored in whole units."""
    thousandths = round(step * 1000)
    return max(thousandths, 1) if thousandths < 2**16 else min(round(step), 2**16 - 1)


def stored_delay(first: float) -> tuple[int, int]:
    """The delay and its scalar: plain if the start is whole, else as exact as 16 bits allow."""
    best = (math.inf, 0, 1)
    for scalar in (1, -10, -100, -1000, -10000, 10, 100, 1000, 10000):
        unit = scalar if scalar > 0 else -1 / scalar
        delay = round(first / unit)
        error = round(abs(delay * unit - first), 9)
        if abs(delay) < 2**15 and error < best[0]:
            best = (error, delay, scalar)
    return best[1:]
