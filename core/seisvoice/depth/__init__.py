"""Depth imaging of 2D land lines, after the appendix of Lyu's dissertation.

Units are metres, m/s and ms. x is the distance along the line, and z is down from sea level.
"""

from seisvoice.depth.coherency import invert_coherency
from seisvoice.depth.first_breaks import pick_first_breaks
from seisvoice.depth.interpolation import interpolate_traces
from seisvoice.depth.layers import Layers, layers_of
from seisvoice.depth.migration import migrate
from seisvoice.depth.models import open_velocity
from seisvoice.depth.noise import remove_linear_noise
from seisvoice.depth.section import Section
from seisvoice.depth.semblance import analyse_velocity
from seisvoice.depth.shots import Shots, open_shots
from seisvoice.depth.statics import Statics, apply_statics, solve_statics
from seisvoice.depth.synthetic import make_line
from seisvoice.depth.tomography import update_layers
from seisvoice.depth.work import DepthWarning
from seisvoice.depth.workflow import run_workflow

__all__ = [
    "DepthWarning",
    "Layers",
    "Section",
    "Shots",
    "Statics",
    "analyse_velocity",
    "apply_statics",
    "interpolate_traces",
    "invert_coherency",
    "layers_of",
    "make_line",
    "migrate",
    "open_shots",
    "open_velocity",
    "pick_first_breaks",
    "remove_linear_noise",
    "run_workflow",
    "solve_statics",
    "update_layers",
]
