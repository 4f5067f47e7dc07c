"""One slice of one volume, filled in tile by tile."""

import itertools
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from PyQt6.QtCore import QObject

from seisvoice.engine.blocks import Block
from seisvoice.engine.pool import Priority
from seisvoice.engine.tiling import slice_tiles
from seisvoice.engine.volume import Volume
from seisvoice.errors import SeisvoiceError
from seisvoice.survey import Box, Grid
from seisvoice_app.gui.models.background import Background, expected
from seisvoice_app.gui.models.base import Model, Signal
from seisvoice_app.gui.models.planes import Direction, Plane, Position, scales_of
from seisvoice_app.gui.models.tiles import Batch, TileQueue

# A longer move is a jump, which says nothing about where the next slice will be.
_LONGEST_STEP = 10


class Region(NamedTuple):
    """A rectangle of a picture, in the indices of the survey."""

    rows: range
    columns: range

    @property
    def cells(self) -> tuple[slice, slice]:
        return slice(self.rows.start, self.rows.stop), slice(self.columns.start, self.columns.stop)

    def gap_to(self, other: "Region") -> int:
        """How many cells lie between the two; 0 if they overlap."""
        pairs = zip(self, other, strict=True)
        return sum(max(0, a.start - b.stop + 1, b.start - a.stop + 1) for a, b in pairs)


@dataclass(frozen=True)
class SliceRequest:
    """The slice of `volume` through `position` on the survey's `grid`, which it overlaps.

    With `within`, only the part of the slice that lies opposite that box.
    """

    grid: Grid
    volume: Volume
    component: int
    plane: Plane
    position: Position
    within: Box | None = None

    @property
    def shape(self) -> tuple[int, int]:
        scales = scales_of(self.grid)
        return scales[self.plane.rows].count, scales[self.plane.columns].count

    def tiles(self) -> dict[Box, Region]:
        """The volume's tiles, and where each one lands in the picture."""
        extent = self.grid.locate(self.volume.grid)
        box = self.within or self.grid.box
        for axis, index in enumerate(self.position[:3]):
            if axis not in self.plane.value:
                box = box.along(axis, range(index, index + 1))
        box = box.overlap(extent)
        if not box.size:
            return {}
        # In a gather's pane, a stack repeats its trace at every offset.
        offsets = range(len(self.grid.offsets))
        regions = {}
        for tile in slice_tiles(box.shifted([-start for start in extent.start])):
            spans = (*tile.shifted(extent.start), offsets)
            regions[tile] = Region(spans[self.plane.rows], spans[self.plane.columns])
        return regions

    def cut(self, block: Block) -> Block:
        """A tile's block as rows and columns of the picture."""
        if self.volume.components:
            block = block[self.component]
        # As (inline, crossline, z, offset, azimuth), whichever of the last two there are.
        block = np.moveaxis(block, -1, Direction.Z)
        block = block.reshape(block.shape + (1,) * (len(Direction) - block.ndim))
        picks = [min(self.position[d], block.shape[d] - 1) for d in Direction]
        plane = block[tuple(slice(None) if d in self.plane.value else picks[d] for d in Direction)]
        return plane if self.plane.rows < self.plane.columns else plane.T

    def after(self, before: "SliceRequest") -> "SliceRequest | None":
        """The slice that comes next, if this one was reached by a step from `before`."""
        moves = [now - then for now, then in zip(self.position, before.position, strict=True)]
        stepped = 0 < sum(map(abs, moves[:3])) <= _LONGEST_STEP
        if not stepped or replace(before, position=self.position) != self:
            return None
        return replace(self, position=tuple(map(sum, zip(self.position, moves, strict=True))))


class SliceFeed(Model):
    """The samples of the latest request. A newer request cancels the older, and drops its tiles."""

    #: With a tile's region, and what `prepare` made of its samples.
    arrived = Signal(object, object)
    failed = Signal()

    def __init__(self, parent: QObject, queue: TileQueue, background: Background) -> None:
        super().__init__(parent)
        self._queue = queue
        self._background = background
        self._numbers = itertools.count()
        self._number = next(self._numbers)
        self._batches: list[Batch] = []
        self._next: SliceRequest | None = None
        #: Runs on the worker that computed a tile, to spare the GUI thread.
        self.prepare: Callable[[Block], object] = lambda values: None
        self.request: SliceRequest | None = None
        self.values: Block = np.empty((0, 0), np.float32)
        #: The regions that `values` holds, and those that are still to come.
        self.ready: list[Region] = []
        self.pending: set[Region] = set()
        self.error: SeisvoiceError | None = None

    def stop(self) -> None:
        for batch in self._batches:
            batch.cancel.set()
        self._number = next(self._numbers)
        self._batches, self.ready, self.pending = [], [], set()
        self.request = self.error = None

    def ask(self, request: SliceRequest, cursor: Region, visible: Region) -> None:
        """Fetch the tiles that are `visible` first, starting from the `cursor`."""
        self._next = self.request and request.after(self.request)
        self.stop()
        self.request = request
        # Each request has its own array, so a stale tile has nowhere to do harm.
        values = self.values = np.empty(request.shape, np.float32)
        regions = request.tiles()
        self.pending = set(regions.values())
        number, post = self._number, self._background.post

        def urgency(tile: Box) -> tuple[int, int]:
            return regions[tile].gap_to(visible), regions[tile].gap_to(cursor)

        def deliver(tile: Box, block: Block) -> None:
            cells = regions[tile].cells
            values[cells] = request.cut(block)
            post(partial(self._receive, number, regions[tile], self.prepare(values[cells])))

        def fail(error: Exception) -> None:
            post(partial(self._fail, number, expected(error)))

        tiles = deque(sorted(regions, key=urgency))
        self._submit(Batch(request.volume, tiles, deliver, fail), Priority.VISIBLE)

    def _submit(self, batch: Batch, priority: Priority) -> None:
        self._batches.append(batch)
        self._queue.add(batch, priority)

    def _receive(self, number: int, region: Region, prepared: object) -> None:
        if number != self._number or self.error:
            return
        self.pending.remove(region)
        self.ready.append(region)
        if not self.pending and self._next:
            self._submit(Batch(self._next.volume, deque(self._next.tiles())), Priority.PREFETCH)
        self.arrived.emit(region, prepared)

    def _fail(self, number: int, error: SeisvoiceError) -> None:
        if number == self._number and not self.error:
            self.error, self.ready, self.pending = error, [], set()
            self.failed.emit()
