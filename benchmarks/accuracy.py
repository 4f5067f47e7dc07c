"""Accuracy of the fault workflow.

Means over eight synthetic cubes of 48 × 56 × 128 samples: folded layers, a 32 Hz wavelet, four
crossing faults with throws of 1.5 to 8 samples that lean 0.05 to 0.2 traces per sample, and white
noise at 8 dB, unless the row says otherwise. Fault voxels lie within 0.75 of a fault. Average
precision (AP) leaves out the borders and the voxels that share a face with a fault voxel. The
skeleton's F1 allows one voxel. Targets are set for steep faults at 32 Hz; rows without one are of
three cubes. "The defaults" are `enhance_faults(multispectral_coherence(sof(survey)))`.
"""

from collections.abc import Iterator

import numpy as np

import seisvoice as sv
from measure import Figure, at_least
from seisvoice.synthetic.faulted import Synthetic, faulted_cube
from seisvoice.synthetic.scores import average_precision, gain_in_decibels, skeleton_f1

SEEDS = range(500, 508)
STEEP = {"planar": {}, "noise in the wavelet's band": {"noise": "in band"}, "curved": {"bow": 0.03}}
OTHERS = {
    "20 Hz wavelet": {"frequency": 20},
    "45 Hz wavelet": {"frequency": 45},
    "4 dB": {"decibels": 4},
    "leaning 0.2 to 0.35": {"leans": (0.2, 0.35)},
    "three leaning 0.35 to 0.55": {"leans": (0.35, 0.55), "faults": 3},
    "two leaning 0.6 to 1": {"leans": (0.6, 1), "faults": 2},
    "a line of 200 × 160 samples": {"shape": (1, 200, 160)},
}


def survey(cube: np.ndarray) -> sv.Volume:
    return sv.from_array(cube, z_step=4)


def scores(faults: sv.Volume, truth: Synthetic) -> tuple[float, float]:
    found = faults.read()
    thin = sv.skeleton(survey(found)).read() > 0
    return average_precision(found, truth.faults), skeleton_f1(thin, truth.faults)


def by_recipe(truths: list[Synthetic]) -> np.ndarray:
    return np.mean([scores(sv.apply_recipe("faults", survey(t.seismic)), t) for t in truths], 0)


def by_defaults(name: str, truths: list[Synthetic]) -> Iterator[Figure]:
    rows = []
    for truth in truths:
        filtered = sv.sof(survey(truth.seismic)).read()
        gains = [gain_in_decibels(filtered, truth, where) for where in (True, truth.faults)]
        faults = sv.enhance_faults(sv.multispectral_coherence(survey(filtered)))
        rows.append([*gains, *scores(faults, truth)])
    overall, at_faults, precision, f1 = np.mean(rows, axis=0)
    yield at_least(f"Gain of SOF: {name}", overall, 6, "dB")
    yield at_least(f"Gain of SOF at faults: {name}", at_faults, 2, "dB")
    yield at_least(f"AP of the defaults: {name}", precision, 0.94, "")
    yield at_least(f"F1 of the defaults: {name}", f1, 0.92, "")


def footprint(truths: list[Synthetic]) -> Iterator[Figure]:
    i, j, _ = np.indices(truths[0].seismic.shape)
    grid = 0.3 * (np.cos(2 * np.pi * i / 6) + np.cos(2 * np.pi * j / 4))
    trace = faulted_cube(0).clean[0, 0]
    lines = 0.9 * ((i % 8 == 0) - 1 / 8) * trace / trace.std()
    for name, pattern, carrier in (
        ("a 30% grid of 6 by 4 traces that scales the traces", grid, np.asarray),
        ("a 30% grid of 6 by 4 traces that is added to the traces", grid, np.std),
        ("a 30% waveform that is added to every eighth line", lines, np.std),
    ):
        falls = []
        for cube in (truth.seismic for truth in truths):
            spoilt = pattern * carrier(cube)
            left = sv.suppress_footprint(survey(cube + spoilt)).read() - cube
            falls.append(10 * np.log10(np.mean(spoilt**2) / np.mean(left**2)))
        yield at_least(f"Fall of {name}", np.mean(falls), 15, "dB")


def figures() -> Iterator[Figure]:
    for name, model in (STEEP | OTHERS).items():
        truths = [faulted_cube(seed, **model) for seed in SEEDS[: 8 if name in STEEP else 3]]
        precision, f1 = by_recipe(truths)
        if name in STEEP:
            yield from by_defaults(name, truths)
            yield at_least(f"AP of the recipe: {name}", precision, 0.94, "")
            yield at_least(f"F1 of the recipe: {name}", f1, 0.92, "")
        else:
            yield Figure(f"AP and F1 of the recipe: {name}", f"{precision:.2f}, {f1:.2f}")
    yield from footprint([faulted_cube(seed) for seed in SEEDS])
