"""Layer-based tomography on the residual moveout of image gathers (Stork, 1992).

Slowing a layer by a fraction δ adds δ times the time spent in it to each ray, which moves that
offset's image up by the added time over 2 s cos(angle) cos(dip). What varies with offset is the
moveout. Each pass solves for the δ that explain the picks, and migrates again.
"""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seisvoice.depth.fitting import cauchy, differences, hats, nodes_over
from seisvoice.depth.imaging import Imaging
from seisvoice.depth.kirchhoff import DepthTables, kirchhoff
from seisvoice.depth.layers import Layers
from seisvoice.depth.models import check_cover
from seisvoice.depth.moveout import Moveout, pick_moveout
from seisvoice.depth.rays import ANGLES, reflect
from seisvoice.depth.shots import Shots
from seisvoice.depth.work import Array, Job, check_positive
from seisvoice.engine.jobs import Progress
from seisvoice.errors import GeometryError, ParameterError

_CLASSES, _ANGLE, _LARGEST_STEP = 15, 45.0, 0.08
# Standard deviations: of one pass's change, of the change from one node to the next, and of an
# outcrop's velocity.
_STEP, _LATERAL, _OUTCROP = 0.05, 0.01, 0.01
# Neighbouring picks share their errors, so about this many count as one.
_ALIKE = 10


class Tomography(NamedTuple):
    """The final layers, and the residual moveout before each pass and after the last.

    That is the median error in average velocity which the gathers' curvature implies.
    """

    layers: Layers
    residuals: list[float]

    def summary(self) -> str:
        return (
            f"Tomography took the residual moveout from {self.residuals[0]:.1%} of velocity to "
            f"{self.residuals[-1]:.1%}. The layers have {self.layers.summary()}."
        )


def update_layers(
    shots: Shots,
    layers: Layers,
    *,
    outcrops: ArrayLike | None = None,
    iterations: int = 8,
    cell: float | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Tomography:
    """Scale each layer's velocity until the image gathers are flat.

    The scale varies along the line between nodes `cell` m apart, by default the longest offset.
    A row of `outcrops` has an x and the velocity of the rock that is exposed there. The last
    layer has no base to reflect from, and follows only what reflects within it.
    """
    check_positive(iterations=iterations, cell=cell)
    geometry, job, x = shots.geometry, Job(progress, cancel), layers.model.x.values
    check_cover(layers.model, geometry)
    longest = float(np.abs(geometry.offset[geometry.live]).max())
    nodes = nodes_over(x[0], x[-1], max(cell or longest, np.ptp(x) / 60))
    known = _checked(np.empty((0, 2)) if outcrops is None else outcrops, x)
    rough = np.kron(np.eye(layers.count), differences(len(nodes)).toarray()) / _LATERAL
    total, current, residuals = np.zeros(layers.count * len(nodes)), layers, []
    for iteration in range(iterations + 1):
        part = job.part(iteration / (iterations + 1), (iteration + 1) / (iterations + 1))
        picks, offsets, wavelength = _measure(shots, current, longest, part)
        residuals.append(picks.residual)
        if iteration == iterations:
            break
        matrix, data = _equations(current, picks, offsets, nodes)
        exposed, wanted = _exposures(current, known, nodes)
        priors = np.vstack([np.eye(len(total)) / _STEP, rough, exposed / _OUTCROP])
        targets = np.concatenate([0 * total, -rough @ total, wanted / _OUTCROP])
        misfits = data
        for _ in range(5):
            error = max(1.5 * np.median(np.abs(misfits)), wavelength / 4000) * np.sqrt(_ALIKE)
            weights = cauchy(misfits) / error
            system = np.vstack([weights[:, None] * matrix, priors])
            step = np.linalg.lstsq(system, np.concatenate([weights * data, targets]))[0]
            misfits = data - matrix @ step
        total = np.clip(total + step.clip(-_LARGEST_STEP, _LARGEST_STEP), -0.5, 0.5)
        current = layers.scaled(np.exp(-hats(x, nodes) @ total.reshape(layers.count, -1).T).T)
    return Tomography(current, residuals)


def _measure(
    shots: Shots, layers: Layers, longest: float, job: Job
) -> tuple[Moveout, Array, float]:
    model = layers.model
    wavelength = float(np.median(model.values)) / shots.band.peak
    aperture = 0.8 * (model.z.last - layers.ground.min())
    top = min(shots.band.top, 2.5 * shots.band.peak)
    imaging = Imaging(shots, model, aperture, top, _ANGLE, longest / _CLASSES)
    stride = max(1, int(wavelength / 4 / model.x.step))
    gathers = kirchhoff(imaging, DepthTables(imaging, stride, wavelength / 2), job)
    # Near the line's ends the far offsets hold only the swings of migration, which curve upward.
    (start, end), x = shots.geometry.extent, gathers.x.values[:, None]
    covered = np.minimum(x - start, end - x) > np.array(gathers.offsets) / 2 + wavelength / 2
    gathers = gathers.holding(gathers.values * covered[..., None], gathers.offsets)
    picks = pick_moveout(gathers, layers.ground[::stride], wavelength)
    if len(picks.x) < 3:
        raise ParameterError(
            "The image gathers show no clear events. Remove the noise, or improve the model."
        )
    return picks, np.array(gathers.offsets), wavelength


def _equations(layers: Layers, picks: Moveout, offsets: Array, nodes: Array) -> tuple[Array, Array]:
    """Each pick's rms moveout in metres, and how that depends on each layer's δ at each node."""
    pairs = reflect(layers, picks.x, picks.z, picks.dip)
    size = layers.count * len(nodes)
    matrix, data = np.zeros((len(picks.x), size)), np.zeros(len(picks.x))
    below = picks.z - np.interp(picks.x, layers.model.x.values, layers.ground)
    pick, angle, _, _ = taken = np.nonzero(pairs.steps[..., 2])
    x, z, time = pairs.steps[taken].T
    place = np.interp(x, nodes, np.arange(len(nodes)))
    left = np.minimum(place.astype(int), len(nodes) - 2)
    index = (pick * len(ANGLES) + angle) * size + layers.at(x, z) * len(nodes) + left
    shares = time * (1 - place + left), time * (place - left)
    spent = np.bincount(
        np.append(index, index + 1), np.concatenate(shares), matrix.size * len(ANGLES)
    )
    for n, times in enumerate(spent.reshape(len(data), len(ANGLES), size)):
        reach = pairs.end[n, :, 1] - pairs.end[n, :, 0]
        count = int(np.argmin(np.append(np.diff(reach) > 0, False))) + 1
        weights = picks.shares[n] * (offsets <= reach[count - 1])
        if count < 4 or weights.sum() < 0.5:
            continue
        vertical = 2 * pairs.slowness[n] * np.cos(ANGLES[:count]) / np.hypot(1, picks.dip[n])
        shifts = hats(offsets, reach[:count]) @ (times[:count] / vertical[:, None])
        weights = weights / weights.sum()
        shape = offsets**2 - weights @ offsets**2
        along = picks.weight[n] * weights * shape / np.sqrt(weights @ shape**2 + 1e-9)
        seen = np.sqrt(np.maximum(below[n] ** 2 + picks.curvature[n] * offsets**2 / 4, 0))
        matrix[n], data[n] = along @ shifts, along @ seen
    used = matrix.any(axis=1)
    return (matrix[used], data[used]) if used.any() else (matrix, data)


def _exposures(layers: Layers, known: Array, nodes: Array) -> tuple[Array, Array]:
    """The δ that would give the rock at each outcrop its measured velocity."""
    model, (x, speeds) = layers.model, known.T
    ground = np.interp(x, model.x.values, layers.ground)
    rows = (
        np.eye(layers.count)[layers.at(x, ground)][:, :, None] * hats(x, nodes).toarray()[:, None]
    )
    present = [model.values[model.x.nearest(place), 0] for place in x]
    return rows.reshape(len(x), layers.count * len(nodes)), np.log(present / speeds)


def _checked(outcrops: ArrayLike, x: Array) -> Array:
    known = np.array(outcrops, float, ndmin=2)
    if known.shape[1:] != (2,) or not ((known[:, 1] >= 300) & (known[:, 1] <= 9000)).all():
        raise ParameterError("Each outcrop needs an x in metres and a velocity in m/s.")
    if not ((known[:, 0] >= x[0]) & (known[:, 0] <= x[-1])).all():
        raise GeometryError(
            f"An outcrop is off the model. Give x from {x[0]:.0f} to {x[-1]:.0f} m."
        )
    return known
