"""Tuning the fault recipe on a survey of F3's size.

One inline of the skeleton of the ready-made recipe, on a synthetic SEG-Y of 651 × 951 × 462 samples
with a footprint, from the page cache. Each row follows the one before in the same process, so it
has what that left in the cache. The small box is 100 crosslines by 400 ms, and starts cold.
"""

from collections.abc import Iterator
from functools import partial

import seisvoice as sv
from large_survey import survey_in
from measure import Figure, scratch, seconds
from seisvoice.engine.cache import shared_cache
from seisvoice.synthetic.faulted import faulted_cube

INLINE = 420


def chain(filtered: sv.Volume, cycles: float = 2.5, sensitivity: float = 1) -> sv.Volume:
    """The recipe's enhanced faults, with two of its parameters changed."""
    dip = sv.dip(filtered, kuwahara=True)
    coherence = sv.multispectral_coherence(filtered, dip=dip, cycles=cycles)
    return sv.enhance_faults(coherence, seismic=filtered, dip=dip, sensitivity=sensitivity)


def figures() -> Iterator[Figure]:
    sv.apply_recipe(
        "faults", sv.from_array(faulted_cube(0).seismic, z_step=4), step="skeleton"
    ).read()
    survey = sv.open(survey_in(scratch()))
    recipe = partial(sv.apply_recipe, "faults", survey)

    def timed(name: str, volume: sv.Volume, inline: int = INLINE) -> Figure:
        return Figure(name, f"{seconds(partial(volume.inline, inline)):.2g} s")

    yield Figure("Choosing the automatic values, once", f"{seconds(recipe):.2g} s")
    thin, filtered = recipe(step="skeleton"), recipe(step="filtered")
    shared_cache.clear()
    yield timed("Cold: the filtered seismic, which is shown first", filtered)
    shared_cache.clear()
    yield timed("Cold: the skeleton", thin)
    yield timed("Warm: another skeleton threshold", sv.skeleton(recipe(), threshold=0.4))
    yield timed("Warm: another sensitivity", sv.skeleton(chain(filtered, sensitivity=1.2)))
    yield timed("Warm: the next inline", thin, INLINE + 1)
    shared_cache.clear()
    box = {"crosslines": (700, 799), "z": (800, 1196)}
    yield timed("Small box: cold", thin.crop(**box))
    yield timed("Small box: other voices", sv.skeleton(chain(filtered, cycles=3)).crop(**box))
