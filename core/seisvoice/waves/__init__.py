"""Acoustic waves by finite differences, in 2D and 3D.

Units are metres, m/s and ms. Positions are (x, z) or (x, y, z), with z down. `simulate` and
`simulate_shots` make records; `Propagator` and `Wavefield` give the field step by step.
"""

from seisvoice.waves.model import Model, WaveWarning
from seisvoice.waves.propagator import Propagator, Wavefield
from seisvoice.waves.shots import Shot, simulate, simulate_shots
from seisvoice.waves.signals import resample, ricker

__all__ = [
    "Model",
    "Propagator",
    "Shot",
    "WaveWarning",
    "Wavefield",
    "resample",
    "ricker",
    "simulate",
    "simulate_shots",
]
