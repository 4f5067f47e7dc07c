"""The plots of faults.md. The one of a real line needs that line's file."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import seisvoice as sv
from seisvoice.synthetic.demo import demo_path


def stages() -> Figure:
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
    return figure


def line(path: Path) -> Figure:
    survey = sv.open(path)
    section = survey.read()[0]
    traces, rows = np.nonzero(sv.apply_recipe("faults", survey, step="skeleton").read()[0] > 0)
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    axes, limit = figure.subplots(), np.percentile(np.abs(section), 98)
    axes.imshow(section.T, cmap="gray", vmin=-limit, vmax=limit, aspect="auto")
    axes.plot(traces, rows, ".", color="red", markersize=1.2)
    axes.set(xlabel="trace", ylabel="sample")
    return figure


def figures(opunake: Path | None) -> dict[str, Figure]:
    return {"faults": stages()} | ({"faults-line": line(opunake)} if opunake else {})
