"""Cutting a request into tiles that follow its shape."""

import itertools
from collections.abc import Callable

from seisvoice.survey import Box

# Kernels put neighbouring traces in SIMD lanes. With its halo, a tile this wide just fills 128.
_WIDTH = 124
_SECTION_ROWS = 2048
_MAP_LINES = 96
# Large enough that halos cost little, small enough that a visible slice never waits long.
_BULK_SAMPLES = 2_000_000


def slice_tiles(box: Box) -> list[Box]:
    """Tiles of a slice. They lie on a fixed lattice, so that the next slice can reuse halos."""
    if len(box.z) == 1:
        return _cut(box, (_MAP_LINES, _WIDTH, 1))
    return _cut(box, (_WIDTH, _WIDTH, _SECTION_ROWS))


def bulk_tiles(box: Box, traces_per_bin: int, fits: Callable[[Box], bool]) -> list[Box]:
    """Tiles of whole traces, shrunk until one `fits` in memory or is a single bin."""
    bins = max(1, _BULK_SAMPLES // (len(box.z) * traces_per_bin))
    across = min(len(box.crossline), _WIDTH, bins)
    lines = min(len(box.inline), bins // across, _WIDTH)
    while lines * across > 1 and not fits(Box.of_shape((lines, across, len(box.z)))):
        if across > 4 * lines or lines == 1:
            across //= 2
        else:
            lines = lines * 2 // 3
    # Equal shares of the inlines leave no sliver that is all halo.
    shares = -(-len(box.inline) // lines)
    return _cut(box, (-(-len(box.inline) // shares), across, box.z.stop))


def _cut(box: Box, sizes: tuple[int, int, int]) -> list[Box]:
    parts = [
        [
            range(max(start, indices.start), min(start + size, indices.stop))
            for start in range(indices.start // size * size, indices.stop, size)
        ]
        for indices, size in zip(box, sizes, strict=True)
    ]
    return [Box(*ranges) for ranges in itertools.product(*parts)]
