"""Carrying a horizon across its holes, and smoothing it."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

Map = NDArray[np.float64]

_SWEEPS = 30


def filled(z: Map) -> Map:
    """`z`, with a membrane stretched over each hole, and level beyond the outermost picks.

    That is Laplace's equation, solved roughly from coarse bins to fine. `z` needs one pick.
    """
    holes = np.isnan(z)
    if not holes.any():
        return z
    padded = np.pad(z, [(0, count % 2) for count in z.shape], constant_values=np.nan)
    cells = padded.reshape(padded.shape[0] // 2, 2, -1, 2)
    with np.errstate(invalid="ignore"):
        coarse = filled(np.nansum(cells, axis=(1, 3)) / (~np.isnan(cells)).sum(axis=(1, 3)))
    i, j = np.nonzero(holes)
    result = z.copy()
    at = [(i - 0.5) / 2, (j - 0.5) / 2]
    result[holes] = ndimage.map_coordinates(coarse, at, order=1, mode="nearest")
    flat, own = result.reshape(-1), np.flatnonzero(holes)
    around = [
        np.ravel_multi_index((i + di, j + dj), z.shape, mode="clip")
        for di, dj in ((1, 0), (-1, 0), (0, 1), (0, -1))
    ]
    for _ in range(_SWEEPS):
        flat[own] = sum(flat[neighbours] for neighbours in [own, *around]) / 5
    return result


def smoothed(z: Map, width: float) -> Map:
    """Under a Gaussian of `width` traces. A plane stays as it is, right up to the edges."""
    if not width:
        return z
    margin = int(4 * width) + 1
    padded = np.pad(z, margin, mode="reflect", reflect_type="odd")
    return np.asarray(ndimage.gaussian_filter(padded, width))[margin:-margin, margin:-margin]
