"""Slices of multispectral coherence on a survey of F3's size.

A synthetic SEG-Y of 651 × 951 × 462 samples is read from the page cache. A slice's share is the
whole survey's time over the number of such slices. A fresh slice starts with no stage cached, and
the next one follows it. Each is the median of five places.
"""

import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import seisvoice as sv
from measure import Figure, at_most, scratch, seconds
from seisvoice.engine.cache import shared_cache
from seisvoice.engine.stored import Stored
from seisvoice.survey import Box
from seisvoice.synthetic.demo import demo_model

SHAPE = (651, 951, 462)


class Mirrored(Stored):
    """The demo, reflected at its sides as often as it takes to fill `shape`."""

    def __init__(self, shape: tuple[int, int, int]) -> None:
        self._cube = demo_model().seismic
        axes = sv.Axis(100, 1, shape[0]), sv.Axis(300, 1, shape[1]), sv.Axis(0, 4, shape[2])
        super().__init__(sv.Grid(*axes), "mirrored", present=np.ones(shape[:2], bool))

    def _read(self, box: Box) -> np.ndarray:
        periods = zip(box, self._cube.shape, strict=True)
        folded = [n - 1 - np.abs(np.array(r) % (2 * n - 2) - n + 1) for r, n in periods]
        return self._cube[np.ix_(*folded)]


def survey_in(folder: Path, shape: tuple[int, int, int] = SHAPE) -> Path:
    path = folder / f"survey-{'x'.join(map(str, shape))}.sgy"
    if not path.exists():
        sv.save(Mirrored(shape), path)
    return path


def figures() -> Iterator[Figure]:
    faults = sv.multispectral_coherence(sv.open(survey_in(scratch())))
    faults.inline(101)
    whole = seconds(faults.read)
    yield Figure("Multispectral coherence of the whole survey", f"{whole:.0f} s")
    cases = [
        ("inline", faults.inline, faults.inlines, 5),
        ("crossline", faults.crossline, faults.crosslines, 5),
        ("time slice", faults.z_slice, faults.z, 15),
    ]
    for name, cut, axis, target in cases:
        fresh, following = [], []
        for share in (0.2, 0.35, 0.5, 0.65, 0.8):
            shared_cache.clear()
            index = int(share * axis.count)
            fresh.append(seconds(partial(cut, axis.value_at(index))))
            following.append(seconds(partial(cut, axis.value_at(index + 1))))
        first, second = statistics.median(fresh), statistics.median(following)
        ratio = axis.count / whole
        yield at_most(
            f"A fresh {name}, against its share", first * ratio, target, detail=f"{first:.2f} s"
        )
        yield Figure(f"The next {name}", f"{second * ratio:.3g} × ({second:.2f} s)")
