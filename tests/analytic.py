"""Exact waves from a point source in a uniform medium."""

import numpy as np
from scipy import special


def exact(source, receivers, wavelet, step, velocity):
    """The solution of u_tt / v² − ∇²u = wavelet × δ, in 2D or 3D, shaped (receiver, time)."""
    count = len(wavelet)
    distance = np.linalg.norm(np.subtract(receivers, source), axis=1)[:, None]
    wavenumber = 2 * np.pi * np.fft.rfftfreq(8 * count, step / 1000)[1:] / velocity
    if len(source) == 2:
        green = -0.25j * special.hankel2(0, wavenumber * distance)
    else:
        green = np.exp(-1j * wavenumber * distance) / (4 * np.pi * distance)
    spectra = np.pad(green, ((0, 0), (1, 0))) * np.fft.rfft(wavelet, 8 * count)
    return np.fft.irfft(spectra)[:, :count]


def misfit(found, expected):
    """The worst trace's rms error, relative to that trace."""
    return (np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)).max()
