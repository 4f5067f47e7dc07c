"""The complex filters behind analytic traces and linear voices.

Frequencies here are in cycles per sample. Every filter turns A cos(2πft + φ), at its own
frequency, into A exp(i(2πft + φ)): the magnitude is the amplitude, and the phase is that of the
sample at the centre of the window.
"""

import functools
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


@functools.lru_cache(256)
def morlet_filter(frequency: float, cycles: float) -> Filter:
    """A Morlet wavelet with σ = `cycles` / 2π periods (Grossmann and Morlet, 1984)."""
    taps = _modulated(_gaussian(max(cycles / (2 * math.pi * frequency), 0.8)), frequency)
    taps.flags.writeable = False
    return taps


def stft_filter(frequency: float, sigma: float, analytic: Filter) -> Filter:
    """The Fourier transform of the analytic trace under a Gaussian of `sigma` samples.

    Of the real trace, a window shorter than the period would let in negative frequencies too.
    """
    window = _gaussian(sigma)
    taps = np.convolve(window * _wave(frequency, window.size), analytic)
    # Only low frequencies need the long tails of the Hilbert filter.
    spare = int(np.argmax(np.abs(taps) > 1e-3 * np.abs(taps).max()))
    return _unit(taps[spare : taps.size - spare], frequency)


def band_filter(frequency: float, width: float) -> Filter:
    """A flat-topped pass band of `width` around `frequency`: a sinc under a Kaiser window."""
    lags = np.arange(-math.ceil(1.5 / width), math.ceil(1.5 / width) + 1)
    return _modulated(np.sinc(width * lags) * np.kaiser(lags.size, 4.0), frequency)


def _gaussian(sigma: float) -> NDArray[np.float64]:
    lags = np.arange(-math.ceil(_SIGMAS * sigma), math.ceil(_SIGMAS * sigma) + 1)
    return np.asarray(np.exp(-0.5 * (lags / sigma) ** 2))


def _wave(frequency: float, count: int) -> Filter:
    return np.asarray(np.exp(2j * np.pi * frequency * (np.arange(count) - count // 2)))


def _modulated(window: NDArray[np.float64], frequency: float) -> Filter:
    wave = _wave(frequency, window.size)
    # Without its mean, a short wavelet ignores a constant shift of the trace.
    return _unit(window * (wave - window @ wave.real / window.sum()), frequency)


def _unit(taps: Filter, frequency: float) -> Filter:
    wave = _wave(frequency, taps.size)
    even, odd = taps.real / (taps.real @ wave.real), taps.imag / (taps.imag @ wave.imag)
    return np.asarray(even + 1j * odd, np.complex128)
