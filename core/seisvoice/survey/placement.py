"""Where a grid lies on the map."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Pair = tuple[float, float]


@dataclass(frozen=True)
class Placement:
    """The x, y of the first bin, and the move from one inline, and one crossline, to the next.

    Any rotation, handedness and bin shape is a choice of the two moves. Along an axis with a
    single line the move is unknown, and is (0, 0).

    A crooked 2D line also has a `track`: the x, y of each trace. Its move then points from one
    end towards the other, and is as long as the usual distance between traces.
    """

    origin: Pair
    per_inline: Pair
    per_crossline: Pair
    unit: Literal["m", "ft", "deg"] = "m"
    track: tuple[Pair, ...] = field(default=(), repr=False)

    def xy(self, i: ArrayLike, j: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Map coordinates of inline index `i` and crossline index `j`."""
        i, j = np.asarray(i, np.float64), np.asarray(j, np.float64)
        if self.track:
            along = np.arange(len(self.track))
            x, y = (np.interp(i + j, along, values) for values in np.transpose(self.track))
            return x, y
        x, y = (
            self.origin[k] + i * self.per_inline[k] + j * self.per_crossline[k] for k in range(2)
        )
        return x, y

    @property
    def bin_size(self) -> Pair:
        """Distance between neighbouring inlines, and between neighbouring crosslines."""
        return math.hypot(*self.per_inline), math.hypot(*self.per_crossline)

    def moved_to(self, i: int, j: int, bins: int | None = None) -> "Placement":
        """The placement of a crop whose first bin is (i, j), and which has `bins` in all."""
        x, y = self.xy(i, j)
        return replace(self, origin=(float(x), float(y)), track=self.track[i + j :][:bins])
