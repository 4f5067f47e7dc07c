"""The complex filters behind analytic traces and linear voices.

Frequencies here are in cycles per sample. Every filter turns A cos(2πft + φ), at its own
frequency, into A exp(i(2πft + φ)): the magnitude is the amplitude, and the phase is that of the
sample at the centre of the window.
"""

import math

import numpy as np
from numpy.typing import NDArray

from seisvoice.attributes.spectral.bank import Filter
from seisvoice.survey import Grid

# A Gaussian is cut where it has fallen to 1% of its peak.
_SIGMAS = 3.0


def analytic_filter(grid: Grid) -> Filter:
    """The trace plus i times its Hilbert transform, under a Kaiser window.

    It spans 256 ms (64 samples in depth), and is within 1% from 5 Hz to 5 Hz short of Nyquist.
    """
    half = min(max(grid.z.samples_in(128), 32), 256) if grid.z_unit == "ms" else 32
    lags = np.arange(-half, half + 1)
    hilbert = np.where(lags % 2, 2 / (np.pi * np.where(lags, lags, 1)), 0)
    return np.asarray((lags == 0) + 1j * hilbert * np.kaiser(lags.size, 4.0), np.complex128)


def morlet_filter(frequency: float, cycles: float) -> Filter:
    """A Morlet wavelet with σ = `cycles` / 2π periods (Grossmann and Morlet, 1984)."""
    return gaussian_filter(frequency, max(cycles / (2 * math.pi * frequency), 0.8))


def gaussian_filter(frequency: float, sigma: float) -> Filter:
    """A sinusoid under a Gaussian of `sigma` samples."""
    lags = np.arange(-math.ceil(_SIGMAS * sigma), math.ceil(_SIGMAS * sigma) + 1)
    return _modulated(np.exp(-0.5 * (lags / sigma) ** 2), frequency)


def band_filter(frequency: float, width: float) -> Filter:
    """A flat-topped pass band of `width` around `frequency`: a sinc under a Kaiser window."""
    lags = np.arange(-math.ceil(1.5 / width), math.ceil(1.5 / width) + 1)
    return _modulated(np.sinc(width * lags) * np.kaiser(lags.size, 4.0), frequency)


def _modulated(window: NDArray[np.float64], frequency: float) -> Filter:
    phase = 2 * np.pi * frequency * (np.arange(window.size) - window.size // 2)
    cosine, sine = np.cos(phase), np.sin(phase)
    # Without its mean, a short wavelet ignores a constant shift of the trace.
    even = window * (cosine - window @ cosine / window.sum())
    odd = window * sine
    return np.asarray(even / (even @ cosine) + 1j * odd / (odd @ sine), np.complex128)
