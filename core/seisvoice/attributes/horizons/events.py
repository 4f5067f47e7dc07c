"""The peaks near a growing horizon, with their dip and coherence, computed as it reaches them."""

import threading
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisvoice.attributes.horizons.picking import peaks
from seisvoice.engine import jobs
from seisvoice.engine.blocks import Block, Mask
from seisvoice.engine.kernel import kernel
from seisvoice.engine.pool import Priority
from seisvoice.engine.volume import Volume
from seisvoice.survey import Box

#: The components of the volume that guides tracking. Dips are in z units.
GUIDES = ("seismic", "per_inline", "per_crossline", "coherence")
#: The columns of an event. Its position and dips are in samples.
POSITION, HEIGHT, PER_INLINE, PER_CROSSLINE, COHERENCE = range(5)
#: Inlines, crosslines and samples of a cell, the least that is computed.
CELL = (32, 44, 8)

# Cells above and below a wanted one that are computed with it, since a box's halo costs as much.
_AHEAD = 1
# A clipped top is found whole if it reaches no further than this from its middle.
_MARGIN = 6
_MOST_CELLS = 32

Links = NDArray[np.int32]


class Events(NamedTuple):
    """A linked list of events for each bin, ended by -1. `spare[0]` starts the unused rows.

    A picked bin hands its rows back, so memory follows the horizon's edge and not its area.
    """

    head: Links
    following: Links
    rows: Block
    spare: Links
    loaded: Mask
    wanted: Mask


class EventStore:
    """Fills `events` from `guides`. `sign` is -1 to find troughs."""

    def __init__(self, guides: Volume, sign: int, cancel: threading.Event | None) -> None:
        self._guides, self._sign, self._cancel = guides, sign, cancel
        shape = guides.grid.shape
        cells = [-(-count // size) for count, size in zip(shape, CELL, strict=True)]
        self.events = Events(
            np.full(shape[:2], -1, np.int32),
            np.empty(0, np.int32),
            np.empty((0, 5), np.float32),
            np.full(1, -1, np.int32),
            np.zeros(cells, bool),
            np.zeros(cells, bool),
        )

    def load(self, picks: Block) -> None:
        """Compute the cells that are wanted, and keep the events of the bins without `picks`."""

        def keep(found: tuple[NDArray[np.intp], Block]) -> None:
            bins, rows = found
            unpicked = np.isnan(picks.reshape(-1, 5)[bins, POSITION])
            bins, rows = bins[unpicked], rows[unpicked]
            while (done := _link(self.events, bins, rows)) < len(bins):
                bins, rows = bins[done:], rows[done:]
                self._enlarge(len(bins))

        jobs.run_all([partial(self._find, box) for box in self._due()], Priority.EXPORT, keep)

    def _due(self) -> Iterator[Box]:
        loaded, wanted = self.events.loaded, self.events.wanted
        for i, j in np.argwhere((wanted & ~loaded).any(axis=-1)).tolist():
            near = np.convolve(wanted[i, j] & ~loaded[i, j], np.ones(2 * _AHEAD + 1))
            due = (near[_AHEAD:-_AHEAD] > 0) & ~loaded[i, j]
            loaded[i, j] |= due
            runs = np.flatnonzero(np.diff(due, prepend=False, append=False)).reshape(-1, 2)
            for start, stop in runs.tolist():
                for k in range(start, stop, _MOST_CELLS):
                    cells = (i, i + 1), (j, j + 1), (k, min(k + _MOST_CELLS, stop))
                    ranges = (range(a * n, b * n) for (a, b), n in zip(cells, CELL, strict=True))
                    yield Box(*ranges).overlap(self._guides.grid.box)

    def _find(self, box: Box) -> tuple[NDArray[np.intp], Block]:
        """The flat index of each event's bin, and its row."""
        grid = self._guides.grid
        z = range(max(box.z.start - _MARGIN, 0), min(box.z.stop + _MARGIN, grid.z.count))
        block = jobs.bulk_tile(self._guides, box.along(2, z), self._cancel)
        fields = block.reshape(len(GUIDES), -1, len(z))
        traces, positions, heights = peaks(self._sign * fields[0])
        own = (positions >= box.z.start - z.start) & (positions < box.z.stop - z.start)
        traces, positions, heights = traces[own], positions[own], heights[own]
        above, share = positions.astype(np.intp), positions % 1
        p, q, coherence = (
            (1 - share) * field[traces, above] + share * field[traces, above + 1]
            for field in fields[1:]
        )
        rows = [positions + z.start, heights, p / grid.z.step, q / grid.z.step, coherence]
        i, j = np.divmod(traces, len(box.crossline))
        bins = (i + box.inline.start) * grid.crosslines.count + j + box.crossline.start
        return bins, np.stack(rows, axis=1).astype(np.float32)

    def _enlarge(self, least: int) -> None:
        events, size = self.events, len(self.events.rows)
        more = max(least, size // 2)
        links = np.arange(size + 1, size + more + 1, dtype=np.int32)
        links[-1], events.spare[0] = -1, size
        self.events = events._replace(
            following=np.concatenate([events.following, links]),
            rows=np.concatenate([events.rows, np.empty((more, 5), np.float32)]),
        )


@kernel
def _link(events: Events, bins: NDArray[np.intp], rows: Block) -> int:
    """Add rows to their bins' lists while there is room, and say how many were added."""
    head = events.head.reshape(-1)
    for n in range(len(bins)):
        row = events.spare[0]
        if row < 0:
            return n
        events.spare[0] = events.following[row]
        events.following[row], head[bins[n]] = head[bins[n]], row
        for column in range(5):
            events.rows[row, column] = rows[n, column]
    return len(bins)
