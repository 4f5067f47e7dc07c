"""Ten times F3's voxels.

`seisvoice compute coherence IN OUT --method eigenstructure --no-steer`, from synthetic SEG-Y to
SEG-Y, with the default memory. Each run starts with the source out of the page cache, scans its
headers, and ends with the output synced to disk. The time of the same command on 12 × 12 traces is
taken off. The large survey takes 13 GB, and so does its output.

The peak misses its target. Two bytes a trace say whether it is missing or dead, and these grow by
11 MiB. The rest is in the tiles, which take equal shares of the inlines (71 against 66) up to a
fixed size, and in gaps that the allocator keeps.
"""

import math
import shutil
from collections.abc import Iterator

from commands import MEASURABLE, TINY, cost, evict, survey
from large_survey import SHAPE
from measure import Figure, at_most, scratch

LARGE = (2058, 3009, SHAPE[2])
COMMAND, FLAGS = "compute coherence", "--method eigenstructure --no-steer"


def figures() -> Iterator[Figure]:
    if not MEASURABLE or shutil.disk_usage(scratch()).free < 30e9:
        yield Figure("Not run", "it needs Linux, and 30 GB of disk")
        return
    start = min(cost(COMMAND, survey(TINY), FLAGS).seconds for _ in range(2))
    found = []
    for shape in (SHAPE, LARGE):
        evict(source := survey(shape))
        seconds, peak = cost(COMMAND, source, FLAGS)
        each = 1e9 * (seconds - start) / math.prod(shape)
        found.append((each, peak))
        name = " × ".join(map(str, shape))
        yield Figure(name, f"{seconds:.0f} s, {each:.1f} ns a voxel, peak {peak:.0f} MiB")
    (small, low), (large, high) = found
    yield at_most("Time per voxel, large against small", large / small, 1.15)
    same = high <= 1.05 * low
    yield Figure("Peak memory, large against small", f"{high / low:.2f} ×", "the same", same)
