"""Attributes against bruges.

Voxels per second of reading the whole synthetic demo survey through the public functions, on all
cores, best of three. The peer is `moving_window` of bruges' `discontinuity` module with a single
method and a 3 × 3 × 9 window, timed in the same run on a corner of the same survey.
"""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

import seisvoice as sv
from measure import Figure, at_least, at_most, best_of
from seisvoice.io.array import ArrayVolume
from seisvoice.synthetic.demo import demo_model

with warnings.catch_warnings(action="ignore"):
    from bruges.attribute.discontinuity import (
        gersztenkorn,
        gst_discontinuity,
        marfurt,
        moving_window,
    )

WINDOW = (3, 3, 9)


def bruges_rates(cube: np.ndarray) -> dict[str, float]:
    """Its cost per voxel does not depend on the size, so a corner of the cube serves."""
    corner = cube[:20, :20, :150].astype(float)
    calls = {
        "eigenstructure": lambda: moving_window(corner, gersztenkorn, WINDOW),
        "semblance": lambda: moving_window(corner, marfurt, WINDOW),
        "gst": lambda: gst_discontinuity(corner, WINDOW),
    }
    return {name: corner.size / best_of(2, call) for name, call in calls.items()}


def rate(survey: sv.Volume, attribute: Callable[..., sv.Volume], **values: object) -> float:
    """Best of three reads of the whole volume; the first may have to compile."""
    return np.prod(survey.shape) / best_of(3, lambda: attribute(survey, **values).read())


def held(volume: sv.Volume) -> sv.Volume:
    return ArrayVolume(volume.read(), volume.grid, volume.components)


def figures() -> Iterator[Figure]:
    cube = demo_model().seismic
    survey, peer = sv.from_array(cube, z_step=4), bruges_rates(cube)
    yield Figure(
        "bruges' eigenstructure, 3 × 3 × 9", f"{peer['eigenstructure'] / 1e6:.3f} Mvoxel/s"
    )

    def against(name: str, ours: float, theirs: str, target: float) -> Figure:
        detail = f"{ours / 1e6:.3g} Mvoxel/s"
        return at_least(name, ours / peer[theirs], target, detail=detail)

    chain = rate(survey, sv.multispectral_coherence)
    yield against("Six voices, dip and coherence, against that", chain, "eigenstructure", 30)
    for method, target in (("eigenstructure", 120), ("semblance", 500), ("gst", 200)):
        ours = rate(survey, sv.coherence, method=method, steer=False)
        yield against(f"Flat {method}, against bruges' {method}", ours, method, target)
    sharp = rate(survey, sv.multispectral_coherence, decomposition="max-entropy")
    yield at_most("Time of maximum-entropy coherence, against CWT", chain / sharp, 6)

    # Held as arrays, the earlier stages cost nothing.
    given = {"dip": held(sv.dip(survey)), "coherence": held(sv.multispectral_coherence(survey))}
    filtered = rate(survey, sv.sof, **given)
    name = "Default SOF with dip and coherence given, against bruges' eigenstructure"
    yield against(name, filtered, "eigenstructure", 100)
    thinned = rate(given["coherence"], lambda coherence: sv.skeleton(sv.enhance_faults(coherence)))
    name = "Time of enhancement and skeleton, against multispectral coherence"
    yield at_most(name, chain / thinned, 4, detail=f"{thinned / 1e6:.3g} Mvoxel/s")
