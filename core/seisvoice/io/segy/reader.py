"""A SEG-Y file as a volume."""

import threading
from collections.abc import Sequence

import numpy as np

from seisvoice.engine.blocks import Block
from seisvoice.engine.jobs import Progress
from seisvoice.io.options import OpenOptions
from seisvoice.io.segy.analysis import analyse
from seisvoice.io.segy.findings import Findings
from seisvoice.io.segy.index import Index
from seisvoice.io.segy.index_cache import load_index, store_index
from seisvoice.io.segy.samples import decode
from seisvoice.io.source import FileVolume, Source
from seisvoice.survey import Box


class SegyVolume(FileVolume):
    """Reads the wanted samples of the wanted traces, and nothing else."""

    def __init__(
        self, source: Source, options: OpenOptions, index: Index, warnings: Sequence[str]
    ) -> None:
        self._index = index
        self._live = index.slots
        if len(index.dead):
            self._live = np.where(np.isin(index.slots, index.dead), np.int32(-1), index.slots)
        # A trace that is flagged dead only holds a place, so it counts as missing.
        super().__init__(
            source.path, [source], options, index.grid, warnings=warnings, present=self._live >= 0
        )

    def _read(self, box: Box) -> Block:
        index, storage = self._index, self._index.storage
        i, j, _ = box.within(self.grid.box)
        slots = self._live[i, j].ravel()
        rows = np.flatnonzero(slots >= 0)
        traces = slots[rows]
        shifts = 0 if index.shifts is None else index.shifts[traces].astype(np.int64)
        lengths = storage.length_of(traces)
        first = np.clip(box.z.start - shifts, 0, lengths)
        stop = np.clip(box.z.stop - shifts, 0, lengths)
        places = rows * len(box.z) + np.clip(shifts - box.z.start, 0, len(box.z))
        # Zero bytes are a zero in every format, which fills the gap above a late trace.
        raw = np.zeros((len(slots), len(box.z) * storage.width), np.uint8)
        starts = storage.start_of(traces) + storage.header_bytes + first * storage.width
        self._sources[0].fill(raw, starts, (stop - first) * storage.width, places * storage.width)
        block = decode(raw, storage.format, storage.sample_order)
        if index.scale != 1:
            with np.errstate(over="ignore", invalid="ignore"):
                block = (block * np.float64(index.scale)).astype(np.float32)
        block[slots < 0] = np.nan
        return block.reshape(self.grid.shape_of(box))


def open_segy(
    source: Source, findings: Findings, progress: Progress | None, cancel: threading.Event | None
) -> SegyVolume:
    """Open with `findings.options`, and record in `findings` what is decided."""
    index = load_index(source, findings)
    if index is None:
        index = analyse(source, findings, progress, cancel)
        store_index(source, findings, index)
    elif progress:
        progress(1)
    return SegyVolume(source, findings.options, index, findings.warnings)
