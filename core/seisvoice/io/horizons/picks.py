"""Picks as a file states them, before they meet a survey."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Pair = tuple[Values, Values]


@dataclass(frozen=True)
class Declared:
    """What a file says about its z.

    `unit` may be just a domain, "time" or "depth". `usual_unit` comes from a field that exporters
    fill in whatever the domain, so it proves less.
    """

    unit: str | None = None
    usual_unit: str | None = None
    positive: str | None = None
    null: float | None = None


@dataclass(frozen=True)
class Picks:
    """One horizon's rows, located in one or more ways. `name` is None if the file gives none.

    A grid has `extent` instead: its least and greatest x, then y. Its `z` is (x, y), ascending.
    """

    name: str | None
    z: Values
    declared: Declared
    lines: Pair | None = None
    xy: Pair | None = None
    trace: Values | None = None
    extent: tuple[float, float, float, float] | None = None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
