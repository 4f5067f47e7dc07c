"""Maps: a volume's values on a horizon, from boxes that hug the horizon."""

import itertools
import math
import threading
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from seisvoice.engine import jobs
from seisvoice.engine.blocks import Block
from seisvoice.engine.pool import Priority
from seisvoice.engine.tiling import slice_tiles
from seisvoice.errors import ParameterError
from seisvoice.survey import Axis, Box, Halo, Horizon

if TYPE_CHECKING:
    from seisvoice.engine.volume import Volume

#: Fractional sample indices, (inline, crossline), with NaN where there is nothing to read.
Positions = NDArray[np.float64]

# A box costs its samples and those of a chain's halos, for which this stands in.
_TYPICAL_HALO = Halo(3, 3, 8)
# Boxes as narrow or as thin as these are mostly halo, so cutting them further saves nothing.
_NARROW, _THIN = 16, 8
# Bounds the memory of one box, where a noisy horizon spans whole traces.
_MOST_SAMPLES = 2_000_000
# A pick this close to a sample, in samples, is on it: z is only float32.
_ON_SAMPLE = 1e-4


def along(volume: "Volume", horizon: Horizon, cancel: threading.Event | None = None) -> Block:
    """The values of `volume` on `horizon`: its shape without z, linear between samples."""
    if not isinstance(horizon, Horizon):
        raise ParameterError(
            f"Got {type(horizon).__name__} in place of a horizon. Pass the result of "
            "open_horizon, or Horizon(name, volume.grid, z)."
        )
    positions = _positions(horizon.on(volume.grid).z, volume.z)
    # With z as an axis of one sample, the map is laid out like any block.
    sheet = volume.grid.box.along(2, range(1))
    whole = np.full(volume._layout.shape(sheet), np.nan, np.float32)
    per_bin = math.prod(volume.grid.gather_shape) * max(1, len(volume.components))

    def fill(tile: Box) -> None:
        for box in _cover(positions, tile.inline, tile.crossline, _MOST_SAMPLES // per_bin):
            block = jobs.screen_tile(volume, box, cancel)
            within = positions[box.within(sheet)[:2]] - box.z.start
            within = within.reshape(within.shape + (1,) * (len(volume.grid.shape) - 2))
            volume._place(whole, sheet, box.along(2, range(1)), _interpolate(block, within))

    tasks = (partial(fill, tile) for tile in slice_tiles(sheet))
    jobs.run_all(tasks, Priority.VISIBLE, lambda _: None)
    return whole[..., 0]


def _positions(z: Block, axis: Axis) -> Positions:
    positions = (z.astype(np.float64) - axis.first) / axis.step
    nearest = np.rint(positions)
    slack = _ON_SAMPLE + np.spacing(np.float32(max(-axis.first, axis.last, 0))) / axis.step
    positions = np.where(np.abs(positions - nearest) <= slack, nearest, positions)
    positions[(positions < 0) | (positions > axis.count - 1)] = np.nan
    return positions


def _cover(positions: Positions, inlines: range, crosslines: range, most: int) -> list[Box]:
    """The cheaper of one box around these bins' picks, and the covers of its four quarters."""
    part = positions[inlines.start : inlines.stop, crosslines.start : crosslines.stop]
    picked = ~np.isnan(part)
    if not picked.any():
        return []
    rows, columns = np.flatnonzero(picked.any(axis=1)), np.flatnonzero(picked.any(axis=0))
    picks = part[picked]
    box = Box(
        inlines[rows[0] : rows[-1] + 1],
        crosslines[columns[0] : columns[-1] + 1],
        range(math.floor(picks.min()), math.ceil(picks.max()) + 1),
    )
    width = max(box.shape[:2])
    too_big = box.size > most and width > 1
    snug = len(box.z) <= _THIN and 4 * picks.size >= math.prod(box.shape[:2])
    if not too_big and (width <= _NARROW or snug):
        return [box]
    quarters = itertools.product(_halves(box.inline), _halves(box.crossline))
    parts = [small for i, j in quarters for small in _cover(positions, i, j, most)]
    return parts if too_big or _cost(parts) < _cost([box]) else [box]


def _halves(lines: range) -> tuple[range, range]:
    return lines[: len(lines) // 2], lines[len(lines) // 2 :]


def _cost(boxes: list[Box]) -> int:
    return sum(box.grown(_TYPICAL_HALO).size for box in boxes)


def _interpolate(block: Block, positions: Positions) -> Block:
    """Linear, so that a bounded attribute such as coherence stays within its bounds."""
    positions = positions.reshape((1,) * (block.ndim - positions.ndim) + positions.shape)
    known = np.nan_to_num(positions)
    above = np.take_along_axis(block, np.floor(known).astype(np.intp), axis=-1)
    below = np.take_along_axis(block, np.ceil(known).astype(np.intp), axis=-1)
    weight = positions - np.floor(known)
    values: Block = ((1 - weight) * above + weight * below).astype(np.float32)
    return values
