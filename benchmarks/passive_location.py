"""Locating a source in Marmousi.

A source at (2000, 2270) m with an 8 Hz Ricker wavelet, and receivers every 100 m on the surface.
The synthetic records are made on an 8 m grid, and all else runs on the 16 m one with default
settings. Starting models are the true velocities under a Gaussian of standard deviation σ.
"""

import resource
import sys
from collections.abc import Iterator

import numpy as np

from marmousi import CREDIT, DEPTH, DURATION, errors, marmousi, receivers
from measure import Figure, at_most
from pages import DOCS
from seisvoice import passive
from seisvoice_app.cli.passive import pictures

SOURCE = np.array([(2000.0, DEPTH)])
SMOOTHINGS = (240, 320)


def near_source(title: str, model: passive.Model, event: passive.Event) -> pictures.Panel:
    draw = pictures.section(title, model, event.image, sources=SOURCE, events=[event])

    def zoomed(axes: object) -> None:
        draw(axes)
        axes.set(xlim=(1550, 2450), ylim=(2650, 1750))

    return zoomed


def figures() -> Iterator[Figure]:
    true = marmousi()
    options = {"frequency": 8, "duration": DURATION, "refine": 2}
    (records,) = passive.record(true, SOURCE, receivers(100), **options)
    sharp = passive.locate(records, true)
    yield at_most("Error in the true model", errors([sharp], SOURCE)[0], 16, "m")
    noisy = passive.locate(passive.add_noise(records, 5), true)
    yield at_most("The same at 5 dB", errors([noisy], SOURCE)[0], 16, "m")
    summed = passive.locate(records, true, method="time-reversal")
    detail = f"{sharp.width:.0f} against {summed.width:.0f} m"
    yield at_most(
        "Focus width, against time reversal", sharp.width / summed.width, 1, detail=detail
    )
    for length in SMOOTHINGS:
        start, first = passive.smoothed(true, length), []
        fit = passive.invert(
            [records],
            start,
            frequency=8,
            iterations=50,
            watch=lambda fit, first=first: first or first.extend(fit.events),
        )
        detail = f"from {errors(first, SOURCE)[0]:.0f} m"
        name = f"Error after 50 iterations, σ = {length} m"
        yield at_most(name, errors(fit.events, SOURCE)[0], 16, "m", detail)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    yield at_most("Peak memory", peak / 2 ** (30 if sys.platform == "darwin" else 20), 2, "GiB")
    panels = [
        near_source("GmRTM, true model", true, sharp),
        near_source("Time reversal, true model", true, summed),
        near_source(f"GmRTM, σ = {length} m", true, first[0]),
        near_source("GmRTM after inversion", true, fit.events[0]),
    ]
    path = DOCS / "images" / "passive-focus.png"
    pictures.save_picture(path, panels, columns=4, size=(3.2, 2.9), credit=CREDIT, overwrite=True)
