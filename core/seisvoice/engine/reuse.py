"""Which parts of a stage the next request will want.

All the stages behind one inline of a long chain can be several times the cache. But the next inline
needs only the leading edge of each, as deep as the halo of the stage after it, and the next tile
only the edge on its side. So blocks are cut at those edges, and the pieces are ranked.
"""

from collections.abc import Iterator
from typing import NamedTuple

from seisvoice.engine.cache import Rank
from seisvoice.survey import Box

# A smaller block is not worth the copies and the bookkeeping of cutting it.
_LEAST_CUT = 250_000


class Edge(NamedTuple):
    """All that lies within `indices` along `axis` deserves `rank`."""

    axis: int
    indices: range
    rank: Rank


def ranked(box: Box, edges: list[Edge]) -> Iterator[tuple[Box, Rank]]:
    """Pieces that make up `box`. Each edge reaches one end of its axis, and the best come first."""
    for axis, indices, rank in edges:
        own = box[axis]
        inside = range(max(own.start, indices.start), min(own.stop, indices.stop))
        if not inside:
            continue
        after = inside.start == own.start
        rest = range(inside.stop, own.stop) if after else range(own.start, inside.start)
        if box.size < _LEAST_CUT or len(rest) <= len(own) // 8:
            yield box, rank
            return
        yield box.along(axis, inside), rank
        box = box.along(axis, rest)
    yield box, Rank.SPARE


def heading(part: range, wanted: range) -> int:
    """1 if `part` is the far end of what is `wanted`, −1 if it is the near end, and otherwise 0."""
    return (part.stop == wanted.stop) - (part.start == wanted.start)


def run_ahead(part: Box, axis: int, direction: int, halo: int) -> Box:
    """A thin `part`, thickened in the direction of travel.

    Under a wide halo several lines cost little more than one, and the next slices need them.
    """
    own, count = part[axis], halo // 4
    if len(own) >= count or not direction:
        return part
    start = own.start if direction > 0 else own.stop - count
    return part.along(axis, range(start, start + count))
