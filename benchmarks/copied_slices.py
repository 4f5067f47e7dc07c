"""Time slices of SEG-Y, before and after the chunked copy.

A synthetic SEG-Y of 651 × 951 × 462 samples (1.3 GB), newly opened for each figure. Cold is with
the file and its copy out of the page cache, as most of a file larger than memory always is. Warm
is the median of nine, at three places. The horizon dips through 40 samples.
"""

import os
import statistics
from collections.abc import Iterator
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

import seisvoice as sv
from commands import evict, survey
from large_survey import SHAPE
from measure import Figure, scratch, seconds
from seisvoice.engine.cache import shared_cache
from seisvoice.io import copies
from seisvoice.io.segy.chunked import copies_folder


def _times() -> dict[str, float]:
    path, times = survey(SHAPE), {}
    for name in ("time slice", "horizon map"):
        volume = sv.open(path)
        i, j = np.indices(SHAPE[:2])

        def view(z: int, volume: sv.Volume = volume, name: str = name) -> float:
            shared_cache.clear()
            if name == "time slice":
                return seconds(partial(volume.z_slice, z))
            dipping = sv.Horizon("top", volume.grid, z + 0.1 * (i + j))  # noqa: B023
            return seconds(partial(volume.along, dipping))

        if hasattr(os, "posix_fadvise"):
            evict(path, *copies_folder().glob("*.copy"))
            times[f"A cold {name}"] = view(200)
        times[f"A warm {name}"] = statistics.median(view(z) for z in [400, 800, 1200] * 3)
    return times


def figures() -> Iterator[Figure]:
    with TemporaryDirectory(dir=scratch()) as home:
        os.environ["SEISVOICE_HOME"] = home
        before = _times()
        making = seconds(partial(copies.make_copy, sv.open(survey(SHAPE)), 2**32))
        yield Figure("Making the copy", f"{making:.1f} s, {copies.used_bytes() / 1e9:.1f} GB")
        for name, after in _times().items():
            change = f"{1000 * before[name]:.0f} ms, then {1000 * after:.0f} ms"
            yield Figure(name, f"{change} ({before[name] / after:.0f} × as fast)")
