"""Where a grid lies on the map."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Pair = tuple[float, float]


@dataclass(frozen=True)
class Placement:
    """The x, y of the first bin, and the move from one inline, and one crossline, to the next.

    Any rotation, handedness and bin shape is a choice of the two moves. Along an axis with a
    single line the move is unknown, and is (0, 0).
    """

    origin: Pair
    per_inline: Pair
    per_crossline: Pair
    unit: Literal["m", "ft", "deg"] = "m"

    def xy(self, i: ArrayLike, j: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Map coordinates of inline index `i` and crossline index `j`."""
        i, j = np.asarray(i, np.float64), np.asarray(j, np.float64)
        x, y = (
            self.origin[k] + i * self.per_inline[k] + j * self.per_crossline[k] for k in range(2)
        )
        return x, y

    @property
    def bin_size(self) -> Pair:
        """Distance between neighbouring inlines, and between neighbouring crosslines."""
        return math.hypot(*self.per_inline), math.hypot(*self.per_crossline)

    def moved_to(self, i: int, j: int) -> "Placement":
        """The placement of a crop whose first bin is (i, j)."""
        x, y = self.xy(i, j)
        return Placement((float(x), float(y)), self.per_inline, self.per_crossline, self.unit)
