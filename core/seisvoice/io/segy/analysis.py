"""From a file's headers to its index."""

import threading

import numpy as np

from seisvoice.engine.jobs import Progress
from seisvoice.errors import ReadError
from seisvoice.io.segy import fields
from seisvoice.io.segy.fields import Field
from seisvoice.io.segy.findings import Findings
from seisvoice.io.segy.index import Index, Meaning, Storage
from seisvoice.io.segy.samples import ENCODINGS, FORMAT_OF_CODE
from seisvoice.io.source import Source
from seisvoice.survey import Axis, Grid, Placement


def analyse(
    source: Source, findings: Findings, progress: Progress | None, cancel: threading.Event | None
) -> Index:
    """Index a big-endian file whose headers follow the standard."""
    head = source.read(3216, 10)
    interval, count, code = (int.from_bytes(head[k : k + 2]) for k in (0, 4, 8))
    if code not in FORMAT_OF_CODE or not count:
        raise ReadError(f"{source.path} is not SEG-Y. Choose a seismic file.")
    name = FORMAT_OF_CODE[code]
    traces = (source.size - 3600) // (240 + count * ENCODINGS[name].width)
    storage = Storage("big", name, "big", 3600, 240, count, traces)
    headers = storage.headers(source, np.arange(traces))
    axes, places = [], []
    for option, byte in ("inline_byte", 189), ("crossline_byte", 193):
        numbers = headers[Field(findings.choose(option, byte))]
        step = int(np.gcd.reduce(numbers - numbers.min())) or 1
        places.append((numbers - numbers.min()) // step)
        axes.append(Axis(numbers.min(), step, places[-1].max() + 1))
    slots = np.full([axis.count for axis in axes], -1, np.int32)
    slots[places[0], places[1]] = np.arange(traces)
    xy = np.stack([fields.scaled(headers[f], headers[fields.XY_SCALAR]) for f in fields.CDP_XY], 1)
    fit = np.linalg.lstsq(np.stack([np.ones(traces), *places], 1), xy)[0].tolist()
    z = Axis(headers[fields.DELAY][0], interval / 1000 or 4, count)
    grid = Grid(axes[0], axes[1], z, "ms", Placement(*map(tuple, fit)))
    dead = np.flatnonzero(headers[fields.TRACE_KIND] == fields.DEAD)
    grid = findings.options.relabel(grid)
    return Index(storage, grid, slots, dead, None, 1, Meaning(fields.CDP_XY))
