"""Slices and an export of a synthetic SEG-Y of F3's size, from the page cache."""

import statistics
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import seisvoice as sv
from measure import Figure, at_most, seconds
from seisvoice.engine.cache import shared_cache
from seisvoice.engine.stored import Stored
from seisvoice.survey import Box
from seisvoice.synthetic.demo import demo_model

SHAPE = (651, 951, 462)


class Mirrored(Stored):
    """The demo, reflected at its sides as often as it takes to fill SHAPE."""

    def __init__(self) -> None:
        self._cube = demo_model().seismic
        axes = sv.Axis(100, 1, SHAPE[0]), sv.Axis(300, 1, SHAPE[1]), sv.Axis(0, 4, SHAPE[2])
        super().__init__(sv.Grid(*axes), "mirrored", present=np.ones(SHAPE[:2], bool))

    def _read(self, box: Box) -> np.ndarray:
        periods = zip(box, self._cube.shape, strict=True)
        folded = [n - 1 - np.abs(np.array(r) % (2 * n - 2) - n + 1) for r, n in periods]
        return self._cube[np.ix_(*folded)]


def survey_in(folder: Path) -> Path:
    path = folder / "f3-sized.sgy"
    if not path.exists():
        sv.save(Mirrored(), path)
    return path


def export_peak(source: Path, attribute: str = "multispectral-coherence") -> float:
    """GiB of resident memory at the peak of the command, by its own account (Linux)."""
    target = source.with_name("export.sgy")
    script = (
        "import sys; from seisvoice_app.cli.main import main; assert not main(sys.argv[1:]);"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    arguments = ["compute", attribute, str(source), str(target), "--overwrite"]
    printed = subprocess.check_output([sys.executable, "-c", script, *arguments], text=True)
    target.unlink()
    return int(printed.split()[-1]) / 2**20


def figures(folder: Path) -> Iterator[Figure]:
    path = survey_in(folder)
    faults = sv.multispectral_coherence(sv.open(path))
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
    yield at_most("Peak memory of its export", export_peak(path), 1.5, "GiB")
