"""Reading trace headers: whole for a sample of the traces, and a few fields for all of them."""

import threading
from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from seisvoice.engine.jobs import Progress, run_all
from seisvoice.engine.pool import Priority, stop_if
from seisvoice.io.segy.fields import Column, Field, Headers
from seisvoice.io.segy.index import Storage
from seisvoice.io.source import Source

_RUNS, _RUN, _SCATTERED = 16, 256, 4096
_CHUNK = 16384
# Few enough headers to stay in the processor's cache while their fields are picked out.
_BATCH = 2048


class Scan:
    """`sample` has runs of neighbouring traces, which show the order, and scattered ones."""

    def __init__(
        self,
        source: Source,
        storage: Storage,
        progress: Progress | None,
        cancel: threading.Event | None,
    ) -> None:
        self._source, self._storage = source, storage
        self._progress, self._cancel = progress, cancel
        self._columns: dict[Field, NDArray[np.int32]] = {}
        self._reported = 0.0
        self.traces = storage.traces
        sampled = np.arange(min(self.traces, _RUNS * _RUN + _SCATTERED))
        if len(sampled) < self.traces:
            runs = np.linspace(0, self.traces - _RUN, _RUNS).astype(np.int64)
            # Seeded, not regular: a regular stride could fall in step with the lines.
            scattered = np.random.default_rng(0).integers(self.traces, size=_SCATTERED)
            sampled = np.union1d(runs[:, None] + np.arange(_RUN), scattered)
        self.sample = self.headers(sampled)
        #: Which of the sample's traces are followed in it by the file's next trace.
        self.adjacent = np.diff(sampled) == 1

    def headers(self, traces: NDArray[np.integer]) -> Headers:
        stop_if(self._cancel)
        return self._storage.headers(self._source, traces)

    def changes(self, *fields: Field) -> NDArray[np.bool_]:
        """For each pair of neighbours in the sample, whether any of `fields` differs."""
        differs = np.any([np.diff(self.sample[field]) != 0 for field in fields], axis=0)
        return np.asarray(differs[self.adjacent])

    def varies(self, field: Field) -> bool:
        """Whether more than a stray header or two differ from the rest."""
        values = self.sample[field]
        others = np.count_nonzero(
            values != np.partition(values, len(values) // 2)[len(values) // 2]
        )
        return bool(others > 0.05 * len(values))

    def __getitem__(self, field: Field) -> Column:
        """The field of every trace."""
        self.load([field])
        return self._columns[field].astype(np.int64)

    def load(self, fields: Iterable[Field | None]) -> None:
        """Read in one pass, on all threads, the fields that will be asked for."""
        wanted = {field for field in fields if field and field not in self._columns}
        if not wanted:
            return
        columns = {field: np.empty(self.traces, np.int32) for field in wanted}

        def read(start: int) -> int:
            stop = min(start + _CHUNK, self.traces)
            whole = len(self.sample) == self.traces
            for first in [start] if whole else range(start, stop, _BATCH):
                batch = np.arange(first, min(first + _BATCH, stop))
                headers = self.sample if whole else self.headers(batch)
                for field, column in columns.items():
                    column[first : first + len(headers)] = headers.view(field)
            return stop - start

        done = 0

        def count(traces: int) -> None:
            nonlocal done
            done += traces
            # The last tenth is for building the index, and for the rare second pass.
            self.report(0.9 * done / self.traces)

        tasks = (partial(read, start) for start in range(0, self.traces, _CHUNK))
        run_all(tasks, Priority.PREFETCH, count)
        self._columns |= columns

    def report(self, fraction: float) -> None:
        if self._progress and fraction > self._reported:
            self._reported = fraction
            self._progress(fraction)
        stop_if(self._cancel)
