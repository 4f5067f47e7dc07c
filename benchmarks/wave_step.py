"""The wave step against Devito.

Processor time of one thread for one eighth-order 2D step, best of four runs. Both have 16 absorbing
nodes on each side: a PML here, and a damping term in Devito, which costs less and absorbs less.
Devito compiles with its own default flags, in an environment of its own.

    SEISVOICE_DEVITO names that environment's Python. Without it, one is made in the scratch folder.
"""

import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from measure import Figure, at_least, scratch
from seisvoice.waves import Model, Propagator, Wavefield, ricker
from seisvoice.waves.stencil import MARGIN

# The nodes in x and z, and the steps.
CASES = ((576, 188, 2000), (1152, 376, 600))


def devito_python() -> str:
    if given := os.environ.get("SEISVOICE_DEVITO"):
        return given
    folder = scratch() / "devito"
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    subprocess.check_call([sys.executable, "-m", "venv", folder])
    subprocess.check_call([python, "-m", "pip", "install", "--quiet", "devito>=4.8.20"])
    return str(python)


def ours(nx: int, nz: int, steps: int) -> float:
    propagator, times = Propagator(Model(np.full((nx, nz), 3000), 16), 8), []
    for _ in range(4):
        field = Wavefield(
            propagator, propagator.points((900, 900)), ricker(8, propagator.step, steps)
        )
        start = time.thread_time()
        field.advance()
        times.append(time.thread_time() - start)
    return min(times) / steps


def figures() -> Iterator[Figure]:
    command = [devito_python(), str(Path(__file__).with_name("devito_step.py"))]
    for nx, nz, steps in CASES:
        sizes = map(str, (nx, nz, steps, MARGIN))
        version, theirs = subprocess.check_output([*command, *sizes], text=True).split()[-2:]
        mine = ours(nx, nz, steps)
        detail = f"{mine * 1e6:.0f} against {float(theirs) * 1e6:.0f} µs"
        name = f"Speed on {nx} × {nz} nodes, against Devito {version}"
        yield at_least(name, float(theirs) / mine, 1, detail=detail)
