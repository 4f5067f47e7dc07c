"""Boxes of indices, and the margins that attributes need around them."""

import math
from collections.abc import Sequence
from typing import NamedTuple


class Halo(NamedTuple):
    """Traces or samples needed on each side of a box."""

    inline: int = 0
    crossline: int = 0
    z: int = 0


class Box(NamedTuple):
    """Index ranges along inline, crossline and z. Gathers are never cut across their offsets."""

    inline: range
    crossline: range
    z: range

    @classmethod
    def of_shape(cls, shape: Sequence[int]) -> "Box":
        return cls(*(range(count) for count in shape))

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.inline), len(self.crossline), len(self.z)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def start(self) -> tuple[int, int, int]:
        return self.inline.start, self.crossline.start, self.z.start

    def along(self, axis: int, indices: range) -> "Box":
        """This box with one axis replaced."""
        return Box(*(indices if k == axis else own for k, own in enumerate(self)))

    def grown(self, halo: Halo) -> "Box":
        return Box(*(range(r.start - h, r.stop + h) for r, h in zip(self, halo, strict=True)))

    def shifted(self, offset: Sequence[int]) -> "Box":
        return Box(*(range(r.start + k, r.stop + k) for r, k in zip(self, offset, strict=True)))

    def overlap(self, other: "Box") -> "Box":
        """The common part, whose size is 0 if there is none."""
        pairs = zip(self, other, strict=True)
        return Box(*(range(max(a.start, b.start), min(a.stop, b.stop)) for a, b in pairs))

    def meets(self, other: "Box") -> bool:
        """Whether two boxes, neither of them empty, have a part in common."""
        return all(a.start < b.stop and b.start < a.stop for a, b in zip(self, other, strict=True))

    def within(self, outer: "Box") -> tuple[slice, slice, slice]:
        """Slices that pick this box from an array that holds `outer`."""
        i, j, k = (
            slice(r.start - o.start, r.stop - o.start) for r, o in zip(self, outer, strict=True)
        )
        return i, j, k
