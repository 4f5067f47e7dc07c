"""The kernels' twins: the same equations in plain float64 numpy, written for clarity alone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

PAD = 160


def padded(cube):
    """Zeros above and below, into which filters can ring."""
    return np.pad(np.nan_to_num(cube).astype(float), [(0, 0)] * (cube.ndim - 1) + [(PAD, PAD)])


def convolved(traces, taps):
    return np.apply_along_axis(np.convolve, -1, traces, taps, "same")


def window_sums(values, half):
    """Over the last axis of padded values, for each sample of the unpadded trace."""
    return sliding_window_view(values, 2 * half + 1, -1).sum(-1)[
        ..., PAD - half : -PAD + half or None
    ]


def interpolated(traces, positions):
    """Catmull-Rom interpolation along the last axis."""
    below = np.floor(positions).astype(int)
    t = positions - below
    a, b, c, d = (traces.take(below + k, -1, mode="clip") for k in (-1, 0, 1, 2))
    return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))


def neighbours(cube, fields, footprint, dips=None):
    """For each live bin: the padded `fields` of its live neighbours, centre first, along `dips`."""
    live = ~np.isnan(cube[..., 0])
    rows = np.arange(fields.shape[-1])
    dips = padded(np.zeros((2, *cube.shape)) if dips is None else dips)
    for i, j in np.argwhere(live):
        yield (
            (i, j),
            np.array(
                [
                    interpolated(
                        fields[..., i + a, j + b, :], rows + a * dips[0, i, j] + b * dips[1, i, j]
                    )
                    for a, b in sorted(map(tuple, footprint), key=any)
                    if 0 <= i + a < live.shape[0]
                    and 0 <= j + b < live.shape[1]
                    and live[i + a, j + b]
                ]
            ),
        )


def coherence(cube, filters, footprint, half, dips=None, semblance=False, others=()):
    """Energy ratio or semblance of the covariance summed over filters, and over other cubes."""
    fields = np.array([convolved(padded(c), taps) for taps in filters for c in (cube, *others)])
    result = np.full(cube.shape, np.nan)
    for place, traces in neighbours(cube, fields, footprint, dips):
        products = np.einsum("mfz,nfz->mnz", traces, traces.conj()).real
        matrices = np.moveaxis(window_sums(products, half), -1, 0)
        top = (
            matrices.sum((1, 2)) / len(traces) if semblance else np.linalg.eigvalsh(matrices)[:, -1]
        )
        result[place] = top / np.trace(matrices, axis1=1, axis2=2)
    return result


def tensor(cube, filters, pair, weights):
    """Dips in samples and planarity of the smoothed structure tensor, away from the edges."""
    smooth, slope = pair
    total = 0
    for taps in filters:
        voice = convolved(padded(cube), taps)
        gradient = []
        for axis in range(3):
            part = voice
            for other in range(3):
                part = ndimage.correlate1d(part, slope if other == axis else smooth, other)
            gradient.append(part)
        total = total + np.einsum("a...,b...->...ab", gradient, np.conj(gradient)).real
    total = ndimage.correlate(total, weights[..., None, None])[:, :, PAD:-PAD]
    values, vectors = np.linalg.eigh(total)
    normal, first, second = vectors[..., -1], values[..., -1], values[..., -2]
    p, q = (-normal[..., axis] / normal[..., 2] for axis in range(2))
    return np.array([p, q, (first - second) / (first + second)])


def max_entropy(analytic, half, dense, frequencies, passes, damping):
    """Constrained least-squares spectral analysis of one padded analytic trace, as (voice, z)."""
    lags = np.arange(-half, half + 1)
    wd = np.hanning(2 * half + 3)[1:-1]
    kernel = wd[:, None] * np.exp(2j * np.pi * np.outer(lags, [*dense, *frequencies]))
    voices = []
    for centre in range(PAD, analytic.size - PAD):
        wm = np.ones(kernel.shape[1])
        for _ in range(passes + 1):
            a = kernel * wm
            gram = a[:, : len(dense)] @ a[:, : len(dense)].conj().T
            alpha = damping * gram.diagonal().real.max()
            m = wm * (
                a.conj().T
                @ np.linalg.solve(gram + alpha * np.eye(lags.size), wd * analytic[centre + lags])
            )
            wm = np.abs(m)
        voices.append(m[len(dense) :])
    return np.array(voices).T
