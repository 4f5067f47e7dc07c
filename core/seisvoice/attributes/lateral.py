"""Weighted sums over neighbouring traces, at constant z."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from seisvoice.engine.blocks import Block
from seisvoice.engine.kernel import kernel


def lateral_sum(block: Block, across_inlines: ArrayLike, across_crosslines: ArrayLike) -> Block:
    """The separable sum over each window that lies wholly in an (inline, crossline, z) block."""
    inlines, crosslines, rows = block.shape
    first, second = (np.asarray(w, np.float32) for w in (across_inlines, across_crosslines))
    inlines -= first.size - 1
    middle = np.empty((inlines, crosslines * rows), np.float32)
    _sum_shifts(
        np.require(block, requirements=["C", "W"]).reshape(-1), first, crosslines * rows, middle
    )
    out = np.empty((inlines, (crosslines - second.size + 1) * rows), np.float32)
    for line in range(inlines):
        _sum_shifts(middle[line], second, rows, out[line : line + 1])
    return out.reshape(inlines, -1, rows)


def middle(block: Block, shape: Sequence[int]) -> Block:
    """The central part of a block: what is left of it without its halo."""
    margins = [(have - want) // 2 for have, want in zip(block.shape, shape, strict=False)]
    return block[tuple(slice(m, m + want) for m, want in zip(margins, shape, strict=True))]


@kernel
def _sum_shifts(values: Block, weights: Block, stride: int, out: Block) -> None:
    total = out.reshape(-1)
    # Pieces that stay in the first cache while every shift is added to them.
    for start in range(0, total.size, 2048):
        piece = total[start : start + 2048]
        piece[:] = 0
        for k in range(weights.size):
            weight, shifted = weights[k], values[start + k * stride :]
            for n in range(piece.size):
                piece[n] += weight * shifted[n]
