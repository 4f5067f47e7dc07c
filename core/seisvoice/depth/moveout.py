"""Picking residual moveout on image gathers.

An event at a distance d below the ground is fitted by √(d² + g h² / 4) at offset h. In uniform
rock g = (v / true v)² − 1, so it is positive where the model is too fast (Al-Yahya, 1989).
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from seisvoice.depth.section import Section
from seisvoice.depth.work import Array

_CURVATURES = np.linspace(-0.45, 0.45, 37)
_LEAST_SEMBLANCE, _MOST_PICKS, _FINER, _FEWEST = 0.4, 600, 16, 4


class Moveout(NamedTuple):
    """One value for each pick. `shares` also has one for each offset: its part in the event."""

    x: Array
    z: Array
    dip: Array
    curvature: Array
    weight: Array
    shares: Array

    @property
    def residual(self) -> float:
        """The weighted median of the velocity errors that the curvatures imply, as a fraction."""
        errors = np.abs(np.sqrt(1 + self.curvature) - 1)
        return float(np.quantile(errors, 0.5, weights=self.weight, method="inverted_cdf"))


def pick_moveout(gathers: Section, ground: Array, wavelength: float) -> Moveout:
    """Scan every gather for the curvature that stacks best, and keep the strong, clear events."""
    x, z, offsets = gathers.x, gathers.z, np.array(gathers.offsets)
    values = gathers.values / (np.abs(gathers.values).max() or 1)
    # A loud offset, often the nearest with its remnant noise, must not outvote the others.
    window = 1 + wavelength / x.step, 1, 1 + 2 * wavelength / z.step
    level = np.sqrt(np.abs(ndimage.uniform_filter(values**2, np.rint(window).astype(int))))
    usual = np.quantile(level, 0.7, axis=1, keepdims=True) + 1e-30
    values = values * (usual / np.maximum(level, usual)) ** 2
    # Interpolating coarse samples loses power, which would favour no shift at all.
    fine = signal.resample_poly(values, _FINER, 1, axis=2).astype(np.float32)
    below = np.maximum(z.values - ground[:, None], 1e-3).astype(np.float32)[:, None]
    smoothing = wavelength / 4 / x.step, wavelength / 6 / z.step

    def flattened(curvature: Array | float) -> Array:
        reach = np.sqrt(np.maximum(below**2 + curvature * offsets[:, None] ** 2 / 4, 0))
        place = np.clip(np.arange(z.count) + (reach - below) / z.step, 0, z.count - 1.001)
        nearest = (place * _FINER + 0.5).astype(int)
        return np.asarray(np.take_along_axis(fine, nearest, axis=2) * (reach > 0))

    def smooth(image: Array) -> Array:
        return np.asarray(ndimage.gaussian_filter(image, smoothing, mode="nearest"))

    powers = np.array([smooth(flattened(g).sum(axis=1) ** 2) for g in _CURVATURES])
    best = powers.argmax(axis=0).clip(1, len(_CURVATURES) - 2)
    less, power, more = (np.take_along_axis(powers, best[None] + n, axis=0)[0] for n in (-1, 0, 1))
    bend = np.maximum(2 * power - less - more, 1e-30)
    curvature = _CURVATURES[best] + np.diff(_CURVATURES)[0] * np.clip(
        (more - less) / bend / 2, -1, 1
    )
    flat = flattened(curvature[:, None])
    stack = flat.sum(axis=1)
    # Against the sum of each offset's own size, so that muted offsets do not count.
    sizes = np.sqrt([smooth(part**2) for part in flat.swapaxes(0, 1)])
    semblance = power / (sizes.sum(axis=0) ** 2 + 1e-30)
    across, down = np.gradient(stack, x.step, z.step)
    dip = -smooth(across * down) / (smooth(down**2) + 1e-30)

    deep = below[:, 0] > 0.75 * wavelength
    peaks = power == ndimage.maximum_filter1d(power, 1 + 2 * z.samples_in(wavelength / 2), axis=1)
    # Strength is by offset, since a shallow event has only the near ones.
    fold = (sizes.sum(axis=0) ** 2 / ((sizes**2).sum(axis=0) + 1e-30)).clip(min=_FEWEST)
    strength = np.sqrt(power) / fold
    strength = (strength / (np.percentile(strength, 98) + 1e-30)).clip(max=1)
    peaks &= deep & (power > np.maximum(less, more)) & (z.values < z.last - wavelength / 4)
    peaks &= (semblance > _LEAST_SEMBLANCE) & (strength > 0.2) & (np.abs(dip) < 1)
    i, k = np.nonzero(peaks)
    i, k = (index[:: 1 + len(index) // _MOST_PICKS] for index in (i, k))
    shares = sizes[:, i, k].T / sizes[:, i, k].sum(axis=0)[:, None]
    weight = (strength * semblance**2)[i, k]
    return Moveout(x.values[i], z.values[k], dip[i, k], curvature[i, k], weight, shares)
