"""Remake the pictures of docs/faults.md. The one of a real line needs that line's file."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import seisvoice as sv
from seisvoice.synthetic.demo import demo_path

IMAGES = Path(__file__).parent / "images"


def stages() -> None:
    survey = sv.open(demo_path())
    time = survey.z.value_at(survey.z.count * 3 // 5)
    steps = {
        "survey": ("Synthetic survey", "gray"),
        "coherence": ("Coherence after filtering", "gray"),
        "faults": ("Enhanced faults", "gray_r"),
        "skeleton": ("Skeleton", "gray_r"),
    }
    figure = Figure(figsize=(13, 3.2), layout="constrained")
    for axes, (step, (title, colours)) in zip(figure.subplots(1, 4), steps.items(), strict=True):
        values = sv.apply_recipe("faults", survey, step=step).z_slice(time)
        low, high = np.nanpercentile(values, [0.5, 99.5])
        axes.imshow(values, cmap=colours, vmin=low, vmax=high, origin="lower")
        axes.set(title=title, xticks=[], yticks=[])
    figure.savefig(IMAGES / "faults.png", dpi=90)


def line(path: Path) -> None:
    survey = sv.open(path)
    section = survey.read()[0]
    traces, rows = np.nonzero(sv.apply_recipe("faults", survey, step="skeleton").read()[0] > 0)
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    axes, limit = figure.subplots(), np.percentile(np.abs(section), 98)
    axes.imshow(section.T, cmap="gray", vmin=-limit, vmax=limit, aspect="auto")
    axes.plot(traces, rows, ".", color="red", markersize=1.2)
    axes.set(xlabel="trace", ylabel="sample")
    figure.savefig(IMAGES / "faults-line.png", dpi=90)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("opunake", type=Path, nargs="?", help="the Opunake line, as .npy")
    opunake = parser.parse_args().opunake
    stages()
    if opunake:
        line(opunake)
