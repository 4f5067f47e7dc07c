"""Sheets: blocks rearranged so that SIMD lanes run across neighbouring traces.

A block is (field, inline, crossline, z). Its sheets are (line, field, z, lane), with the lanes
along whichever lateral axis is longer. An inline, a crossline and a time slice then all fill their
lanes. Kernels visit neighbours in the same order either way, so the result is the same to the bit.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisvoice.engine.blocks import Block
from seisvoice.engine.kernel import kernel
from seisvoice.engine.lanes import (
    WIDTH,
    absolute,
    clip,
    load,
    splat,
    store,
    strided,
    transpose,
    where,
)

Indices = NDArray[np.int64]

# After the gain, typical amplitudes are near 1. Anything this small would square to a denormal.
_NEGLIGIBLE = 1e-12
#: Wilder samples are clipped to this, so that sums of their squares stay finite.
LOUDEST = 1e14


@dataclass(frozen=True)
class Frame:
    """How the blocks of one tile become sheets. All its sheets share one row length, `pitch`."""

    swapped: bool
    lines: int
    lanes: int
    pitch: int

    @classmethod
    def of(cls, block: Block, halo: tuple[int, int]) -> "Frame":
        """The frame for `block`, whose (inline, crossline) `halo` is the tile's widest."""
        core = [count - 2 * margin for count, margin in zip(block.shape[-3:-1], halo, strict=True)]
        swapped = core[0] > core[1]
        lanes = max(core)
        # One spare vector lets the last lanes read their neighbours. An odd number of vectors
        # keeps the rows of a column out of each other's cache sets.
        vectors = (math.ceil((lanes + 2 * halo[not swapped]) / WIDTH) + 1) | 1
        return cls(swapped, min(core), lanes, vectors * WIDTH)

    def pack(self, block: Block, gain: float = 1.0) -> Block:
        """Sheets of `block` times `gain`, with zeros for missing traces."""
        fields = frozen(block.reshape(-1, *block.shape[-3:]))
        sheets = self.empty(fields.shape[2 if self.swapped else 1], len(fields), fields.shape[3])
        _pack(fields, self.swapped, gain, aligned(WIDTH * WIDTH), sheets)
        return sheets

    def empty(self, lines: int, fields: int, rows: int) -> Block:
        return aligned(lines * fields * rows * self.pitch).reshape(lines, fields, rows, self.pitch)

    def zeros(self, lines: int, fields: int, rows: int) -> Block:
        sheets = self.empty(lines, fields, rows)
        sheets[...] = 0
        return sheets

    def unpack(self, sheets: Block) -> Block:
        """The (field, inline, crossline, z) block of sheets that hold the tile without halo."""
        order = (1, 3, 0, 2) if self.swapped else (1, 0, 3, 2)
        return np.ascontiguousarray(sheets[..., : self.lanes].transpose(order))

    def orient(self, pairs: Indices | tuple[int, int]) -> Indices:
        """(inline, crossline) pairs as (line, lane) pairs."""
        pairs = np.asarray(pairs, np.int64)
        return np.ascontiguousarray(pairs[..., ::-1] if self.swapped else pairs)


def frozen(block: Block) -> Block:
    """A contiguous, read-only view or copy, so that a kernel is compiled for one kind of array."""
    view = np.ascontiguousarray(block, np.float32).view()
    view.flags.writeable = False
    return view


def gained(block: Block, gain: float) -> Block:
    """`block` times `gain`, safe to square, for attributes that need no sheets."""
    limit = min(LOUDEST / gain, float(np.finfo(np.float32).max))
    result: Block = np.clip(block, -limit, limit)
    result *= np.float32(gain)
    return result


def aligned(count: int) -> Block:
    """Uninitialised floats that start on a cache line."""
    spare = np.empty(count + 16, np.float32)
    start = -spare.ctypes.data % 64 // 4
    return spare[start : start + count]


def scratch(vectors: int, fill: float = 0) -> Block:
    """Room for that many `Lanes` values."""
    room = aligned(vectors * WIDTH)
    room[:] = fill
    return room


@kernel
def _pack(block: Block, swapped: bool, gain: float, square: Block, sheets: Block) -> None:
    """Lanes past the last trace repeat it or are zero; nothing depends on them."""
    lines, fields, rows, pitch = sheets.shape
    lanes = block.shape[1 if swapped else 2]
    stride = rows * (block.shape[2] if swapped else 1)
    source, target = block.reshape(-1), sheets.reshape(-1)
    for line in range(lines):
        for field in range(fields):
            corner = field * lines * lanes * rows + line * rows * (1 if swapped else lanes)
            # Cleared in order, the sheet is in the cache for the scattered stores that follow.
            for at in range(0, rows * pitch, WIDTH):
                store(target, (line * fields + field) * rows * pitch + at, splat(0))
            for lane in range(0, lanes, WIDTH):
                count = min(WIDTH, lanes - lane)
                first = corner + lane * stride
                for start in range(0, rows, WIDTH):
                    # The last square overlaps the one before, unless there is no room for one.
                    top, height = max(min(start, rows - WIDTH), 0), min(rows, WIDTH)
                    if height == WIDTH:
                        for k in range(WIDTH):
                            at = first + min(k, count - 1) * stride + top
                            store(square, k * WIDTH, load(source, at))
                        transpose(square)
                    else:
                        for k in range(height):
                            store(square, k * WIDTH, strided(source, first + k, stride, count))
                    at = ((line * fields + field) * rows + top) * pitch + lane
                    for k in range(height):
                        value = load(square, k * WIDTH) * gain
                        value = where(absolute(value) > _NEGLIGIBLE, clip(value, LOUDEST), 0)
                        store(target, at + k * pitch, value)
