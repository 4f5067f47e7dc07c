"""Cutting a request into tiles that follow its shape."""

import itertools
from collections.abc import Iterator

from seisvoice.survey import Box

# Kernels put neighbouring traces in SIMD lanes. With its halo, a tile this wide just fills 128.
_WIDTH = 124
_SECTION_ROWS = 2048
_MAP_LINES = 168
# Large enough that halos cost little, small enough that progress and Cancel stay lively.
_BULK_SAMPLES = 2_000_000


def slice_tiles(box: Box) -> list[Box]:
    """Tiles of a slice. They lie on a fixed lattice, so that the next slice can reuse halos."""
    if len(box.z) == 1:
        return cut(box, (_MAP_LINES, _WIDTH, 1))
    return cut(box, (_WIDTH, _WIDTH, _SECTION_ROWS))


def bulk_shapes(box: Box, traces_per_bin: int) -> Iterator[tuple[int, int]]:
    """The (inlines, crosslines) that tiles of whole traces may have, down to a single bin.

    Wide ones repay wide halos, and small ones fit in little memory.
    """
    bins = max(1, _BULK_SAMPLES // (len(box.z) * traces_per_bin))
    widths = {min(width, len(box.crossline)) for width in (1, 4, 12, 28, 60, _WIDTH, 252, 508)}
    for width in sorted(widths):
        allowed = bins * max(width, _WIDTH) // _WIDTH
        most = min(allowed // width, _WIDTH, len(box.inline))
        # Equal shares of the inlines leave no sliver that is all halo.
        shares = {-(-len(box.inline) // (most >> k)) for k in range(most.bit_length())}
        yield from ((-(-len(box.inline) // count), width) for count in sorted(shares))


def runs_of(tiles: list[Box], threads: int) -> list[list[list[Box]]]:
    """For each thread, about as many tiles, in runs that follow on from one inline to the next."""
    ordered = sorted(tiles, key=lambda t: (t.z.start, t.crossline.start, t.inline.start))
    total, done = sum(tile.size for tile in tiles), 0
    shares: list[list[list[Box]]] = [[] for _ in range(threads)]
    for tile in ordered:
        runs = shares[(2 * done + tile.size) * threads // (2 * total)]
        done += tile.size
        last = runs[-1][-1] if runs else None
        if last and last[1:] == tile[1:] and last.inline.stop == tile.inline.start:
            runs[-1].append(tile)
        else:
            runs.append([tile])
    return [runs for runs in shares if runs]


def cut(box: Box, sizes: tuple[int, int, int]) -> list[Box]:
    parts = [
        [
            range(max(start, indices.start), min(start + size, indices.stop))
            for start in range(indices.start // size * size, indices.stop, size)
        ]
        for indices, size in zip(box, sizes, strict=True)
    ]
    return [Box(*ranges) for ranges in itertools.product(*parts)]
