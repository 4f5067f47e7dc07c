"""An interpreted fault, as sticks."""

from dataclasses import dataclass, field

import numpy as np

from seisvoice.errors import ParameterError

#: Inline, crossline and z, as people see them. A point may lie between lines.
Point = tuple[float, float, float]
Stick = tuple[Point, ...]


@dataclass(frozen=True, repr=False)
class Fault:
    """Each stick is a line through points of (inline, crossline, z), in the order picked.

    Any nested sequences will do; they are held as tuples of floats. `warnings` says what was
    decided in reading the file.
    """

    name: str
    sticks: tuple[Stick, ...]
    warnings: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        try:
            arrays = [np.array(stick, np.float64) for stick in self.sticks]
            if any(a.size and (a.shape[1:] != (3,) or not np.isfinite(a).all()) for a in arrays):
                raise ValueError
        except (TypeError, ValueError):
            raise ParameterError(
                "A fault needs a list of sticks, each a list of finite (inline, crossline, z), "
                "such as [[(120, 880, 1200), (120, 886, 1350)]]."
            ) from None
        sticks = tuple(tuple(map(tuple, a.reshape(-1, 3).tolist())) for a in arrays)
        object.__setattr__(self, "sticks", sticks)
        object.__setattr__(self, "warnings", tuple(self.warnings))

    def __repr__(self) -> str:
        points = sum(map(len, self.sticks))
        return f"<Fault {self.name!r}: {points} points on {len(self.sticks)} sticks>"
