"""The passive experiments of the dissertation's chapter 2.

The chapter's layouts in Marmousi, from σ = 320 m, but at half its resolution so that all seven
inversions take minutes: 32 m cells, 4 Hz and 20 iterations, with synthetic records made on the 16 m
grid. "Recovered" is the fall in rms velocity error in the left, middle and right thirds of the
model; a negative one is a rise.

    SEISVOICE_FULL_SIZE=1 runs them at 16 m, 8 Hz and 50 iterations, which takes 20 times as long.
"""

import os
from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from marmousi import CREDIT, DEPTH, DURATION, errors, marmousi, receivers
from measure import Figure
from pages import DOCS
from seisvoice import passive
from seisvoice.passive.modelling import refined
from seisvoice_app.cli.passive import pictures

FULL = bool(os.environ.get("SEISVOICE_FULL_SIZE"))
FREQUENCY, ITERATIONS = (8, 50) if FULL else (4, 20)
MANY = np.arange(15) * 480 + 1200
# The sources' x, the distance between receivers, and the signal-to-noise ratio.
EXPERIMENTS = {
    "1 source": ([2000], 100, None),
    "1 source, 20 dB": ([2000], 100, 20),
    "1 source, 5 dB": ([2000], 100, 5),
    "3 clustered sources": ([1200, 2000, 2800], 100, None),
    "3 spread sources": ([2000, 4400, 6800], 100, None),
    "15 sources": (MANY, 100, None),
    "15 sources, receivers every 16 m": (MANY, 16, None),
}


def recovered(true: passive.Model, start: passive.Model, found: passive.Model) -> str:
    before, after = (np.array_split(m.velocity - true.velocity, 3) for m in (start, found))
    falls = [1 - np.linalg.norm(a) / np.linalg.norm(b) for a, b in zip(after, before, strict=True)]
    return ", ".join(f"{fall:.0%}" for fall in falls)


def likeness(true: passive.Model, image: np.ndarray) -> float:
    """The correlation with the true reflectivity, in the image's band, below the sources."""
    cells = 800 / FREQUENCY / 4 / true.spacing[1]
    reflectivity = -ndimage.gaussian_filter1d(np.log(true.velocity), cells, order=3)
    below = np.s_[:, round(DEPTH / true.spacing[1]) :]
    return float(np.corrcoef(reflectivity[below].ravel(), image[below].ravel())[0, 1])


def figures() -> Iterator[Figure]:
    fine = true = marmousi()
    if FULL:
        fine = refined(true, 2)
    else:
        true = passive.Model(ndimage.gaussian_filter(fine.velocity**-2, 0.7)[::2, ::2] ** -0.5, 32)
    start, limits = passive.smoothed(true, 320), (1500, 4700)
    panels, curves = [pictures.section("True velocity", true, limits=limits)], {}
    for name, (xs, step, decibels) in EXPERIMENTS.items():
        sources, first = np.array([(x, DEPTH) for x in xs], float), []
        places = receivers(step, true.end[0])
        records = passive.record(fine, sources, places, frequency=FREQUENCY, duration=DURATION)
        if decibels is not None:
            records = [passive.add_noise(each, decibels) for each in records]
        fit = passive.invert(
            records,
            start,
            frequency=FREQUENCY,
            iterations=ITERATIONS,
            watch=lambda fit, first=first: first or first.extend(fit.events),
        )
        before, after = (np.median(errors(events, sources)) for events in (first, fit.events))
        misfit = f"misfit {fit.misfit[0]:.2f} to {fit.misfit[-1]:.3f}"
        located = f"median error {before:.0f} to {after:.0f} m"
        yield Figure(name, f"recovered {recovered(true, start, fit.model)}; {located}; {misfit}")
        marks = {"sources": sources, "events": fit.events, "limits": limits}
        panels.append(pictures.section(name, fit.model, **marks))
        curves[name] = fit.misfit
        if name == "15 sources":
            images = {
                "starting": passive.image(records, start, first, frequency=FREQUENCY),
                "inverted": passive.image(records, fit.model, fit.events, frequency=FREQUENCY),
                "true": passive.image(records, true, frequency=FREQUENCY),
            }
    for name, image in images.items():
        title = f"RTM of 15 sources in the {name} model"
        yield Figure(title, f"correlation {likeness(true, image):.2f} with the deep reflectivity")
        panels.append(pictures.section(title, true, image))
    panels.append(pictures.misfits(curves))
    path = DOCS / "images" / "passive-chapter.png"
    pictures.save_picture(path, panels, columns=2, size=(6, 2.35), credit=CREDIT, overwrite=True)
