"""Small passive surveys with known sources."""

import numpy as np

from analytic import exact
from seisvoice import passive
from seisvoice.waves import ricker

SPEED, FREQUENCY, ORIGIN = 2500.0, 15.0, 180.0
UNIFORM = passive.Model(np.full((65, 49), SPEED), 15.0)
SOURCE = np.array([423.3, 461.7])


def line(first, last, step, z=0.0):
    return np.array([(x, z) for x in np.arange(first, last + 1, step)], float)


SURFACE = line(0, 960, 40)


def uniform_records(source=SOURCE, receivers=SURFACE, wavelet=None):
    """Exact records, which no grid of ours has made."""
    wavelet = ricker(FREQUENCY, 2.0, 400, ORIGIN) if wavelet is None else wavelet
    return passive.Records(exact(source, receivers, wavelet, 2.0, SPEED), 2.0, receivers)


def with_traces(records, traces):
    return passive.Records(traces, records.step, records.receivers)


def error(event, source=SOURCE):
    return np.linalg.norm(event.position - source)
