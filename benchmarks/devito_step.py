"""Devito's seconds per time step, on one thread. Runs in Devito's own environment.

Arguments: the nodes in x and z, the steps, and the width of the damping layer around them.
"""

import sys
import time

import devito
import numpy as np

devito.configuration["log-level"] = "ERROR"
devito.configuration["language"] = "C"

nx, nz, steps, layer = map(int, sys.argv[1:])
shape = (nx + 2 * layer, nz + 2 * layer)
grid = devito.Grid(shape=shape, extent=tuple(16.0 * (n - 1) for n in shape), dtype=np.float32)
u = devito.TimeFunction(name="u", grid=grid, time_order=2, space_order=8)
slowness, damping = (devito.Function(name=name, grid=grid) for name in ("m", "damp"))
slowness.data[:] = 3000.0**-2
damping.data[:] = np.pad(np.zeros((nx, nz)), layer, "linear_ramp", end_values=1e-6)
equation = slowness * u.dt2 - u.laplace + damping * u.dt
operator = devito.Operator(
    devito.Eq(u.forward, devito.solve(equation, u.forward)), subs=grid.spacing_map
)
times = []
for _ in range(4):
    u.data[:] = np.random.default_rng(0).normal(size=shape)
    start = time.thread_time()
    operator.apply(time_M=steps - 1, dt=1.5e-3)
    times.append(time.thread_time() - start)
print(devito.__version__, min(times) / steps)
