"""Meandering channels."""

import numpy as np
from scipy import spatial

from seisvoice.synthetic.faulted import Array


def meander(
    shape: tuple[int, int], width: float, heading: float, random: np.random.Generator
) -> Array:
    """A map of a channel's thickness: 1 on its axis, and 0 outside its `width` in traces.

    Its direction swings about `heading` degrees as a sine of the distance along it,
    with bends of uneven length and strength.
    """
    distance = np.arange(-2 * max(shape), 2 * max(shape), 0.25)
    wavelength = 9 * width + 30
    phases = random.uniform(0, 2 * np.pi, 3)
    turns = 2 * np.pi * distance / wavelength
    swing = (1.15 + 0.35 * np.sin(0.31 * turns + phases[0])) * np.sin(
        turns + 0.9 * np.sin(0.43 * turns + phases[1]) + phases[2]
    )
    direction = np.radians(heading) + swing
    path = 0.25 * np.cumsum([np.cos(direction), np.sin(direction)], axis=1).T
    path += np.array(shape) * random.uniform(0.35, 0.65, 2) - path[distance.size // 2]
    bins = np.indices(shape).reshape(2, -1).T
    away = spatial.KDTree(path).query(bins, distance_upper_bound=width)[0].reshape(shape)
    return np.asarray(np.sqrt(np.clip(1 - (2 * away / width) ** 2, 0, 1)))
