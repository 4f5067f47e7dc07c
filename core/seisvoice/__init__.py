"""Seismic attributes, computed on demand. See README.md for a tour."""

from seisvoice.attributes.coherence.adaptive import adaptive_window
from seisvoice.attributes.coherence.broadband import coherence
from seisvoice.attributes.coherence.multispectral import multispectral_coherence, spectral_coherence
from seisvoice.attributes.dip.dip import dip, voice_dip
from seisvoice.attributes.several import difference
from seisvoice.attributes.spectral.amplitude import agc, rms_amplitude
from seisvoice.attributes.spectral.spectrum import Spectrum, spectrum
from seisvoice.attributes.spectral.voices import voices
from seisvoice.engine.parameters import About
from seisvoice.engine.registry import attribute
from seisvoice.engine.volume import Volume
from seisvoice.errors import (
    Cancelled,
    GeometryError,
    ParameterError,
    ReadError,
    SeisvoiceError,
    WriteError,
)
from seisvoice.io.array import from_array
from seisvoice.io.horizons import open_horizon, open_horizons, save_horizon
from seisvoice.io.opening import open
from seisvoice.io.saving import save
from seisvoice.survey import Axis, Grid, Halo, Horizon, Placement

__all__ = [
    "About",
    "Axis",
    "Cancelled",
    "GeometryError",
    "Grid",
    "Halo",
    "Horizon",
    "ParameterError",
    "Placement",
    "ReadError",
    "SeisvoiceError",
    "Spectrum",
    "Volume",
    "WriteError",
    "adaptive_window",
    "agc",
    "attribute",
    "coherence",
    "difference",
    "dip",
    "from_array",
    "multispectral_coherence",
    "open",
    "open_horizon",
    "open_horizons",
    "rms_amplitude",
    "save",
    "save_horizon",
    "spectral_coherence",
    "spectrum",
    "voice_dip",
    "voices",
]
