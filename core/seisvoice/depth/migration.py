"""Prestack migration of a line's shots."""

import math
import threading
from typing import Literal, get_args

import numpy as np

from seisvoice.depth.imaging import Imaging
from seisvoice.depth.kirchhoff import DepthTables, TimeTables, kirchhoff
from seisvoice.depth.models import check_cover
from seisvoice.depth.one_way import one_way
from seisvoice.depth.section import Section, filled_above
from seisvoice.depth.shots import Shots
from seisvoice.depth.work import Job, check_positive, warn
from seisvoice.engine.jobs import Progress
from seisvoice.errors import ParameterError

Method = Literal["kirchhoff", "one-way", "time"]

_MOST_OFFSETS = 500


def migrate(
    shots: Shots,
    velocity: Section,
    method: Method = "kirchhoff",
    *,
    aperture: float | None = None,
    angle: float = 55.0,
    max_frequency: float | None = None,
    offset_step: float | None = None,
    anti_alias: bool = True,
    compensate: bool = True,
    mute: bool = True,
    line_source: bool = False,
    time_zero: float = 0.0,
    replacement: float | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Section:
    """The image on the grid of `velocity`, or image gathers with classes `offset_step` m wide.

    Waves start from the stations' own elevations, which after statics are the floating datum.
    `aperture` is the farthest that a trace reaches from its midpoint, by default 1.5 times the
    model's depth. Kirchhoff's sums stop at a reflection `angle` in degrees. `compensate` divides
    the one-way image by its illumination. `mute` removes direct waves and all before them.

    The wavelet is taken to be zero-phase, centred on `time_zero` ms, and from a point source.
    Records from 2D modelling have a `line_source`. The method "time" turns the model into rms
    velocities, and counts time from its top, with the `replacement` velocity above the ground.
    """
    if method not in get_args(Method):
        raise ParameterError(f"There is no method {method!r}. Choose kirchhoff, one-way or time.")
    check_positive(aperture=aperture, max_frequency=max_frequency, offset_step=offset_step)
    check_positive(replacement_velocity=replacement)
    if not 5 <= angle <= 90:
        raise ParameterError(f"The angle must be from 5 to 90 degrees, not {angle:g}.")
    if not (math.isfinite(time_zero) and time_zero < shots.time.last):
        raise ParameterError(
            f"Time zero must come before the records end, at {shots.time.last} ms."
        )
    geometry, job = shots.geometry, Job(progress, cancel)
    check_cover(velocity, geometry)
    if offset_step and np.abs(geometry.offset[geometry.live]).max() > _MOST_OFFSETS * offset_step:
        raise ParameterError(f"That makes over {_MOST_OFFSETS} offsets. Give a larger offset step.")
    if not geometry.has_elevations:
        warn(f"{shots.path.name} has no elevations (bytes 41-48), so the ground is level, at 0 m.")
    ground = geometry.ground(velocity.x.values)
    model = filled_above(velocity, ground)
    # Above this frequency even the fastest rock has under two nodes to a wavelength.
    top = min(max_frequency or shots.band.top, float(model.values.max()) / (2 * model.z.step))
    top = min(top, 500 / shots.time.step)
    if top * shots.time.count * shots.time.step < 4000:
        raise ParameterError(
            f"Nothing is left below {top:.3g} Hz. Check the frequency and spacing."
        )
    aperture = min(aperture or 1.5 * (model.z.last - ground.min()), 4 * np.ptp(model.x.values))
    settings = angle, offset_step, mute, line_source, time_zero
    imaging = Imaging(shots, model, max(aperture, 2 * model.x.step), top, *settings)
    if method == "one-way":
        return one_way(imaging, job, compensate=compensate)
    if method == "time":
        tables = TimeTables(imaging, replacement or float(np.median(model.values[:, 0])))
        return kirchhoff(imaging, tables, job, anti_alias=anti_alias)
    return kirchhoff(imaging, DepthTables(imaging), job, anti_alias=anti_alias)
