"""Grids for arrays that come with no geometry, and the limits on any grid."""

import math
from pathlib import Path

from seisvoice.errors import ReadError
from seisvoice.io.options import MOST_SAMPLES, MOST_TRACES, OpenOptions, named
from seisvoice.survey import Axis, Grid

ASSUMED_STEP = 4


def assumed_grid(
    path: Path, shape: tuple[int, ...], options: OpenOptions
) -> tuple[Grid, list[str]]:
    """Everything numbered from 0, and the warning that is due."""
    least = 4 if options.traces in ("gathers", "shots") else 3
    if len(shape) > 5:
        raise ReadError(f"{path} has {len(shape)} axes. Save at most five, with z last.")
    inlines, crosslines, *gather, count = (1,) * (least - len(shape)) + shape
    check_counts(path, math.prod(shape[:-1]), count)
    offsets, azimuths = (tuple(map(float, range(n))) for n in [*gather, 0, 0][:2])
    axes = Axis(0, 1, inlines), Axis(0, 1, crosslines), Axis(0, ASSUMED_STEP, count)
    return Grid(*axes, offsets=offsets, azimuths=azimuths), step_assumed(options)


def step_assumed(options: OpenOptions) -> list[str]:
    if options.z_step:
        return []
    return [
        f"The file gives no sample interval, so {ASSUMED_STEP} {options.z_unit or 'ms'} is "
        f"assumed. Give {named('z_step')} if that is wrong."
    ]


def check_size(path: Path, grid: Grid, components: int = 0) -> None:
    check_counts(path, max(1, components) * math.prod(grid.shape[:-1]), grid.z.count)


def check_counts(path: Path, traces: int, samples: int) -> None:
    for count, most, what in (traces, MOST_TRACES, "traces"), (samples, MOST_SAMPLES, "samples"):
        if count > most:
            raise ReadError(
                f"{path} spans {count:,} {what}, and the limit is {most:,}. Split it into parts."
            )
