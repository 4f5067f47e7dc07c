"""From the gradient to a search direction for ln(velocity).

Records of unknown origin time fit many pairs of a model and a source almost equally well. Which
pair an inversion reaches is therefore decided here, by the kinds of update that it prefers.
"""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from seisvoice.waves.model import Floats, Model

# Rock is layered, so updates are smoothed this many times further sideways than down.
_ELONGATION = 4
# In wavelengths: the radius of a source's imprint in the first band and in later ones, and the
# smoothing that replaces it.
_IMPRINT, _LATER_IMPRINT, _BROAD = 0.65, 0.9, (0.75, 0.25)
_BROAD_SHARE = 0.1
# An update's trend is its mean over so many wavelengths, and its level the trend's mean sideways.
_TREND, _LEVEL = 0.5, 3
# The share that is taken out of the trend's tilt, and after the first band of its level.
_TILT_HELD, _LEVEL_HELD = 0.8, 0.5


def preconditioned(
    gradient: Floats,
    energies: Sequence[Floats],
    heard: Floats,
    model: Model,
    sources: Sequence[Floats],
    frequency: float,
    smoothing: float,
    *,
    first: bool,
) -> Floats:
    """The gradient evened out for illumination, and smoothed over `smoothing` wavelengths.

    That is the sources' `energies`, times how well each node is `heard`. Near a source, its part of
    the gradient says more of its own error than of the rock, so only a much smoother version is
    kept there. A tilt of the model's trend is held back, since a sideways move of the sources
    explains the same times. The `first` band sets the trend's level, and later ones, which may skip
    cycles, mostly add detail. The whole is symmetric and positive, as conjugate gradients require.
    """
    cells = float(np.median(model.velocity)) / frequency / np.array(model.spacing)

    def sigmas(sideways: float, down: float) -> Floats:
        return np.asarray(cells * [*[sideways] * (model.ndim - 1), down])

    def detail(values: Floats) -> Floats:
        trend = _smooth(values, _TREND * cells)
        level = _smooth(trend, sigmas(_LEVEL, 0))
        return values - _TILT_HELD * (trend - level) - (0 if first else _LEVEL_HELD) * level

    total = sum(energies, np.full(model.shape, 1e-300))
    light = _smooth(total * heard, 0.25 * cells)
    scale = (light + 0.05 * np.median(light) + 1e-300) ** -0.5
    axes = np.ogrid[tuple(slice(count) for count in model.shape)]
    away = np.ones(model.shape)
    for node, energy in zip(model.nodes(sources), energies, strict=True):
        square = sum(((x - at) / n) ** 2 for x, at, n in zip(axes, node, cells, strict=True))
        away -= energy / total * np.exp(-square / (_IMPRINT if first else _LATER_IMPRINT) ** 2)
    even = scale * detail(gradient)
    sharp = away * _smooth(away * even, sigmas(_ELONGATION * smoothing, smoothing))
    return detail(scale * (sharp + _BROAD_SHARE * _smooth(even, sigmas(*_BROAD))))


def _smooth(values: Floats, sigmas: Floats) -> Floats:
    return np.asarray(ndimage.gaussian_filter(values, np.minimum(sigmas, values.shape), truncate=3))


def conjugate(gradient: Floats, steepest: Floats, last: Sequence[Floats] | None) -> Floats:
    """Polak and Ribière's direction, given the `last` gradient, steepest ascent and direction."""
    if last is None:
        return -steepest
    beta = np.vdot(gradient, steepest - last[1]) / (np.vdot(last[0], last[1]) or np.inf)
    direction = max(0.0, float(beta)) * last[2] - steepest
    return direction if np.vdot(direction, gradient) < 0 else -steepest
