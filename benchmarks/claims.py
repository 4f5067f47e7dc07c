"""The papers' claims, on synthetics with known truth.

This rewrites the tables and pictures of [claims.md](claims.md), which states the method.
"""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from scipy import ndimage

import measure
import pages
import seisvoice as sv
from seisvoice.synthetic.channels import meander
from seisvoice.synthetic.faulted import faulted_cube, ricker, with_noise
from seisvoice.synthetic.scores import average_precision, dip_error, interior

IMAGES = pages.DOCS / "images"
SEEDS = range(20, 24)
DECOMPOSITIONS = ("cwt", "max-entropy", "stft", "band-pass", "probe")
PAPER = {"frequencies": [10, 15, 24, 36, 55, 85], "weights": [1]}
SHAPE = (48, 56, 128)


def survey(cube: np.ndarray) -> sv.Volume:
    return sv.from_array(cube, z_step=4)


def multispectral(cube: np.ndarray, **values: object) -> np.ndarray:
    return sv.multispectral_coherence(survey(cube), **values).read()


def table(name: str, header: list[str], rows: dict[str, list[float]], digits: int = 2) -> None:
    cells = {k: (f"{x:.{digits if x < 10 else 0}f}" for x in row) for k, row in rows.items()}
    lines = (f"| {k} | {' | '.join(row)} |" for k, row in cells.items())
    pages.rewrite(pages.DOCS / "claims.md", name, pages.table(header, lines))


def picture(
    name: str, panels: dict[str, np.ndarray], labels: tuple[str, str], rows: int = 1
) -> None:
    """The first panel is amplitude. The others are coherence, each clipped at its darkest 1%."""
    columns = -(-len(panels) // rows)
    figure = Figure(figsize=(2.9 * columns, 3.3 * rows), layout="constrained")
    for k, (title, values) in enumerate(panels.items()):
        axes = figure.add_subplot(rows, columns, k + 1)
        low, high = np.percentile(values, [1, 99.5])
        height = values.shape[0] * (4 if labels[1] == "ms" else 1)
        extent = (0, values.shape[1], height, 0)
        axes.imshow(values, cmap="gray", vmin=low, vmax=high, aspect="auto", extent=extent)
        axes.set(title=title, xlabel=labels[0], ylabel=labels[1] if k % columns == 0 else "")
    figure.savefig(IMAGES / f"claims-{name}.png", dpi=80)


def aligned_fault(seed: int, decibels: float) -> tuple[np.ndarray, np.ndarray]:
    """A fault whose throw of 32 ms is the period of a strong cyclic interval, samples 44 to 84."""
    random = np.random.default_rng(seed)
    ages = np.arange(SHAPE[2] + 8)
    spikes, cyclic = random.standard_normal(ages.size), (ages >= 36) & (ages < 100)
    spikes[cyclic] = 0.3 * spikes[cyclic] + 3 * (ages[cyclic] % 8 == 0)
    column = np.convolve(spikes, ricker(32, 4), "same")
    _, j, k = np.indices(SHAPE)
    distance = j - 22.3 - 0.09 * k
    clean = column[k + 8 * (distance < 0)].astype(np.float32)
    return with_noise(clean, random.standard_normal(SHAPE), decibels), np.abs(distance) <= 0.75


def closes_the_gap() -> None:
    methods = {
        "Broadband": lambda cube: sv.coherence(survey(cube)).read(),
        "Voices weighted alike": lambda cube: multispectral(cube, weights=[1]),
        "Voices weighted automatically": multispectral,
    }
    rows = {name: [] for name in methods}
    for decibels in (20, 14, 8):
        cases = [aligned_fault(seed, decibels) for seed in SEEDS]
        for name, method in methods.items():
            inside = [(1 - method(cube)[..., 40:88], true[..., 40:88]) for cube, true in cases]
            rows[name].append(np.mean([average_precision(*pair) for pair in inside]))
    table("gap", ["", "20 dB", "14 dB", "8 dB"], rows)
    cube = aligned_fault(SEEDS[0], 14)[0]
    panels = {"Synthetic": cube} | {name: method(cube) for name, method in methods.items()}
    picture("gap", {name: values[24].T for name, values in panels.items()}, ("crossline", "ms"))


def channels(seed: int, thickness: float) -> tuple[np.ndarray, np.ndarray]:
    """A channel at sample 64 in flat random layers at 10 dB, and a map of its banks."""
    random = np.random.default_rng(seed)
    wavelet = ricker(32, 0.5)
    lags = (np.arange(wavelet.size) - wavelet.size // 2) / 8
    column = np.convolve(random.standard_normal(SHAPE[2]), ricker(32, 4), "same")
    inside = meander(SHAPE[:2], 6, 70, random) > 0
    below = np.arange(SHAPE[2]) - 64
    base, top = (np.interp(below + side * thickness / 2, lags, wavelet) for side in (-1, 1))
    clean = (column + 1.5 * inside[..., None] * (base - top)).astype(np.float32)
    banks = ndimage.binary_dilation(inside) & ~ndimage.binary_erosion(inside, border_value=1)
    return with_noise(clean, random.standard_normal(SHAPE), 10), banks


def precision(cases: list[tuple[np.ndarray, np.ndarray]], **values: object) -> float:
    return np.mean([average_precision(1 - multispectral(c, **values), true) for c, true in cases])


def on_channel(cases: list[tuple[np.ndarray, np.ndarray]], **values: object) -> list[float]:
    """The banks' average precision on five slices, and their height at half strength."""
    facts = []
    for cube, banks in cases:
        found = 1 - multispectral(cube, **values)
        slab = found[..., 52:77]
        anomaly = found[banks].mean(axis=0) - found[~ndimage.binary_dilation(banks)].mean(axis=0)
        height = 4 * (anomaly[30:98] > anomaly[30:98].max() / 2).sum()
        facts.append(
            [average_precision(slab, np.broadcast_to(banks[..., None], slab.shape)), height]
        )
    return list(np.mean(facts, axis=0))


def spacing_and_decompositions() -> None:
    faults = [(truth.seismic, truth.faults) for truth in map(faulted_cube, SEEDS)]
    thin, thick = ([channels(seed, samples) for seed in SEEDS] for samples in (1, 4))

    def scores(**values: object) -> list[float]:
        return [
            precision(faults, **values),
            on_channel(thick, **values)[0],
            *on_channel(thin, **values),
        ]

    header = ["", "Faults", "16 ms channel", "4 ms channel", "Its height, ms"]
    choices = {
        "10 to 85 Hz, exponential": PAPER,
        "10 to 85 Hz, equal": PAPER | {"frequencies": [10, 25, 40, 55, 70, 85]},
        "Usable band, exponential": {"weights": [1]},
        "Usable band, equal": {"weights": [1], "spacing": "equal"},
    }
    table("spacing", header, {name: scores(**values) for name, values in choices.items()})
    table("decomposition", header, {d: scores(decomposition=d) for d in DECOMPOSITIONS})
    cube = thin[0][0]
    results = {"Synthetic": cube} | {
        d: multispectral(cube, decomposition=d) for d in DECOMPOSITIONS
    }
    picture("channel", {n: v[..., 65] for n, v in results.items()}, ("crossline", "inline"), 2)


def probes() -> None:
    rows = {}
    for decomposition in ("cwt", "probe"):
        facts = []
        for truth in map(faulted_cube, SEEDS):
            fading = truth.seismic * np.geomspace(1, 0.01, SHAPE[2], dtype=np.float32)
            voices = sv.voices(survey(fading), decomposition=decomposition).read()
            level = 20 * np.log10([voices[..., 20:40].mean(), voices[..., 88:108].mean()])
            found = multispectral(truth.seismic, decomposition=decomposition)
            quiet = found[interior(SHAPE) & ~ndimage.maximum_filter(truth.faults, size=9)]
            contrast = quiet.mean() - found[truth.faults].mean()
            facts.append([level[0] - level[1], quiet.mean(), contrast / quiet.std()])
        rows[decomposition] = np.mean(facts, axis=0)
    header = ["", "Loss down the trace, dB", "Coherence off faults", "Fault contrast over noise"]
    table("probes", header, rows)


def automatic_voices() -> None:
    f = np.fft.rfftfreq(SHAPE[2], 0.004)
    colours = {
        "white": np.ones_like(f),
        "below 15 Hz": 0.15 + np.exp(-((f / 14) ** 2)),
        "above 50 Hz": 0.15 + 1 / (1 + np.exp((50 - f) / 5)),
        "around 28 Hz": 0.15 + np.exp(-(((f - 28) / 4) ** 2)),
    }
    rows = {}
    for frequency in (18, 32, 50):
        truths = [faulted_cube(seed, frequency=frequency) for seed in SEEDS]
        for name, colour in colours.items():
            cases = []
            for seed, truth in zip(SEEDS, truths, strict=True):
                white = np.random.default_rng(seed).standard_normal(SHAPE)
                noise = np.fft.irfft(np.fft.rfft(white) * colour)
                cases.append((with_noise(truth.clean, noise, 4), truth.faults))
            choices = (PAPER, {"weights": [1]}, {})
            rows[f"{frequency} Hz wavelet, noise {name}"] = [precision(cases, **v) for v in choices]
    rows["Mean"] = np.mean(list(rows.values()), axis=0)
    table("automatic", ["", "Fixed", "Automatic band", "Band and weights"], rows)


def rankings() -> Iterator[measure.Figure]:
    truths = [faulted_cube(seed) for seed in SEEDS]
    methods = {
        "Flat eigenstructure": lambda s: sv.coherence(s, method="eigenstructure", steer=False),
        "Flat energy ratio": lambda s: sv.coherence(s, steer=False),
        "Steered energy ratio": sv.coherence,
        "Multispectral": sv.multispectral_coherence,
    }
    rows = {
        name: [
            np.mean([average_precision(1 - f(survey(t.seismic)).read(), t.faults) for t in truths])
        ]
        for name, f in methods.items()
    }
    table("ranking", ["", "Average precision"], rows)
    flat, steered, voices = (row[0] for row in list(rows.values())[1:])
    yield measure.at_least("Average precision, steered against flat", steered / flat, 1)
    yield measure.at_least("Average precision, multispectral against steered", voices / steered, 1)
    rows = {
        m: [
            np.mean([dip_error(*sv.dip(survey(t.seismic), method=m).read()[:2], t) for t in truths])
        ]
        for m in ("multispectral", "broadband", "scan")
    }
    table("dip", ["", "Rms error, samples per trace"], rows, 3)
    (error,), (broadband,) = rows["multispectral"], rows["broadband"]
    yield measure.at_most("Rms error of multispectral dip", error, 0.035, "samples per trace")
    yield measure.at_most("That error, against broadband dip's", error / broadband, 1)


def figures() -> Iterator[measure.Figure]:
    yield from rankings()
    closes_the_gap()
    spacing_and_decompositions()
    probes()
    automatic_voices()
