"""Shot records with known answers, written by segyio: plane reflectors in uniform rock."""

import numpy as np
import segyio
from segyio import TraceField as F

SPEED, FREQUENCY, STEP, COUNT = 2500.0, 20.0, 4.0, 220
WAVELENGTH = SPEED / FREQUENCY
#: Each reflector's z below sea level at x = 0, and its slope.
PLANES = ((200.0, 0.12), (600.0, 0.0))
STATIONS = np.arange(0, 1601, 20.0)


def ricker(times, frequency=FREQUENCY):
    square = (np.pi * frequency * times / 1000) ** 2
    return (1 - 2 * square) * np.exp(-square)


def hills(x):
    return 110 + 30 * np.sin(x / 170)


def layout(every=5, low=-600, high=600):
    pairs = [(s, r) for s in STATIONS[::every] for r in STATIONS if low <= r - s <= high]
    return np.array(pairs).T


def reflections(source, receiver, source_z, receiver_z, start=0):
    """By mirror sources, with a point source's spreading."""
    times, total = start + STEP * np.arange(COUNT), 0
    for depth, slope in PLANES:
        gap = 2 * (depth + slope * source - source_z) / (1 + slope**2)
        path = np.hypot(source - slope * gap - receiver, source_z + gap - receiver_z)[:, None]
        total = total + ricker(times - 1000 * path / SPEED) * 1000 / path
    return total


def write(path, pairs=None, *, height=hills, samples=None, change=None, feet=False, **form):
    """`change` edits the headers, by field. `form` sets how the line is placed and stored."""
    source, receiver = layout() if pairs is None else pairs
    scalar, buried, start = form.get("scalar", -100), form.get("buried", 0), form.get("start", 0)
    unit = (scalar if scalar > 0 else -1 / scalar if scalar else 1) * (0.3048 if feet else 1)
    turn, (east, north) = form.get("turn", 0), form.get("origin", (0, 0))
    if samples is None:
        samples = reflections(source, receiver, buried - height(source), -height(receiver), start)
    headers = {
        F.FieldRecord: np.unique(source, return_inverse=True)[1] + 1,
        F.offset: (receiver - source) / (0.3048 if feet else 1),
        F.SourceX: (east + source * np.cos(turn)) / unit,
        F.SourceY: (north + source * np.sin(turn)) / unit,
        F.GroupX: (east + receiver * np.cos(turn)) / unit,
        F.GroupY: (north + receiver * np.sin(turn)) / unit,
        F.SourceSurfaceElevation: height(source) / unit,
        F.ReceiverGroupElevation: height(receiver) / unit,
        F.SourceDepth: buried / unit,
        F.SourceGroupScalar: scalar,
        F.ElevationScalar: scalar,
        F.DelayRecordingTime: start,
        F.TRACE_SAMPLE_COUNT: samples.shape[1],
        F.TRACE_SAMPLE_INTERVAL: 1000 * STEP,
    }
    if change:
        headers |= change(headers)
    rows = np.rint([np.broadcast_to(value, len(source)) for value in headers.values()]).T
    spec = segyio.spec()
    spec.format, spec.endian = form.get("format", 5), form.get("endian", "big")
    spec.samples, spec.tracecount = STEP * np.arange(samples.shape[1]), len(source)
    order = np.argsort(receiver, kind="stable") if form.get("by_receiver") else range(len(source))
    with segyio.create(path, spec) as file:
        file.bin[segyio.BinField.MeasurementSystem] = 2 if feet else 1
        for place, trace in enumerate(order):
            file.header[place] = dict(zip(headers, map(int, rows[trace]), strict=True))
            file.trace[place] = samples[trace].astype(np.float32)
    if path.suffix == ".su":
        path.write_bytes(path.read_bytes()[3600:])
    return path


def errors(values, x, z):
    """How far each reflector's peak is from its place, in wavelengths, within the line."""
    inside, found = (x > 400) & (x < 1200), []
    for depth, slope in PLANES:
        miss = z - (depth + slope * x[inside, None])
        near = np.where(np.abs(miss) < WAVELENGTH, values[inside], -np.inf)
        found.append(np.take_along_axis(miss, near.argmax(axis=1)[:, None], axis=1))
    return np.abs(found) / WAVELENGTH
