"""Seismic attributes, computed on demand. See README.md for a tour."""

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
from seisvoice.io.opening import open
from seisvoice.io.saving import save
from seisvoice.survey import Axis, Grid, Halo, Placement

__all__ = [
    "About",
    "Axis",
    "Cancelled",
    "GeometryError",
    "Grid",
    "Halo",
    "ParameterError",
    "Placement",
    "ReadError",
    "SeisvoiceError",
    "Volume",
    "WriteError",
    "attribute",
    "from_array",
    "open",
    "save",
]
