"""Suppressing an acquisition footprint by adaptive subtraction (Falconer and Marfurt, 2008)."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Annotated, Literal

import numpy as np

from seisvoice.attributes.filters.stripes import (
    MOST_PEAKS,
    Peak,
    energy_window,
    footprint_spectrum,
    log_level,
)
from seisvoice.attributes.lateral import lateral_sum, middle
from seisvoice.attributes.sheets import gained
from seisvoice.attributes.spectral.bank import Bank
from seisvoice.engine.blocks import Block
from seisvoice.engine.parameters import About
from seisvoice.engine.registry import attribute
from seisvoice.engine.sample import unit_gain
from seisvoice.engine.volume import Volume
from seisvoice.errors import ParameterError
from seisvoice.survey import Halo

# Geology is what this smoothing keeps. Taking it out first stops it leaking in at edges and holes.
_BINOMIAL = np.array([1, 4, 6, 4, 1]) / 16
# The level changes slowly down the trace, and a wild estimate must not be applied in full.
_MOST_LOG_GAIN = 1.5


def _peaks(text: str) -> About:
    return About(
        f"Wavenumbers of the pattern that {text}, in pairs: per inline, per crossline. Left "
        "automatic, they are found; a single 0 means none.",
        unit="cycles per trace",
        low=-0.501,
        high=0.501,
    )


@attribute(group="Filters", colours="gray", signed=True, gives="seismic")
def suppress_footprint(
    seismic: Volume,
    *,
    output: Annotated[
        Literal["filtered", "footprint"],
        About("The filtered seismic, or the pattern that was taken out of it."),
    ] = "filtered",
    longest_period: Annotated[
        float,
        About("Patterns that repeat more slowly are left as geology.", "traces", low=2, high=32),
    ] = 16.0,
    width: Annotated[
        int,
        About(
            "Width of the window in which the pattern's strength is fitted. Narrower follows a "
            "changing footprint; wider disturbs the geology less.",
            unit="traces",
            low=11,
            high=129,
        ),
    ] = 65,
    scaling_peaks: Annotated[Sequence[float] | None, _peaks("scales the traces")] = None,
    added_peaks: Annotated[Sequence[float] | None, _peaks("is added to the traces")] = None,
) -> Volume:
    """Remove the stripes or grid that the acquisition has left on time slices.

    The periodic peaks in kx–ky are found once. Each is then fitted by least squares in a sliding
    window on every slice, and taken out: first the pattern that scales the traces, then the one
    that adds to them. Where no peak is found, nothing changes. After Falconer and Marfurt (2008).
    """
    scaling, added = _pairs(scaling_peaks, "scaling_peaks"), _pairs(added_peaks, "added_peaks")
    if scaling is None or added is None:
        found = footprint_spectrum(seismic, longest_period=longest_period)
        scaling = found.scaling_peaks if scaling is None else scaling
        added = found.added_peaks if added is None else added
    lines = seismic.grid.shape[:2]
    tapers = [np.hanning(2 * min(width // 2, 4 * (count - 1)) + 3)[1:-1] for count in lines]
    # Past the far side of the survey there is nothing to weigh.
    spare = [
        max(taper.size // 2 - count + 1, 0) for taper, count in zip(tapers, lines, strict=True)
    ]
    tapers = [taper[cut : taper.size - cut] for taper, cut in zip(tapers, spare, strict=True)]
    reach = [taper.size // 2 + 2 for taper in tapers]
    result = seismic.map_blocks(np.positive)
    if scaling:
        window, gain = energy_window(seismic.grid), unit_gain(seismic)
        function = partial(_descale, peaks=scaling, tapers=tapers, window=window, gain=gain)
        result = seismic.map_blocks(
            function, halo=Halo(reach[0], reach[1], window.reach), located=True, copies=8
        )
    if added:
        function = partial(_subtract, peaks=added, tapers=tapers)
        result = result.map_blocks(function, halo=Halo(*reach), located=True, copies=8)
    if output == "footprint":
        result = seismic.map_blocks(np.subtract, (result, Halo()))
    listed = {"scaling_peaks": scaling, "added_peaks": added}
    return result._choosing(
        **{k: [x for peak in v for x in peak] or [0] for k, v in listed.items()}
    )


def _pairs(numbers: Sequence[float] | None, name: str) -> tuple[Peak, ...] | None:
    if numbers is None:
        return None
    if not any(numbers):
        return ()
    if len(numbers) % 2 or len(numbers) > 2 * MOST_PEAKS:
        raise ParameterError(
            f"{name} takes up to {MOST_PEAKS} pairs of numbers. Stripes along the inlines that "
            "repeat every 4 lines are 0.25,0."
        )
    return tuple(zip(numbers[0::2], numbers[1::2], strict=True))


def _descale(
    block: Block,
    start: tuple[int, int],
    peaks: Sequence[Peak],
    tapers: list[np.ndarray],
    window: Bank,
    gain: float,
) -> Block:
    pattern = _pattern(log_level(gained(block, gain), window), start, peaks, tapers)
    np.clip(pattern, -_MOST_LOG_GAIN, _MOST_LOG_GAIN, out=pattern)
    result: Block = middle(block, pattern.shape) * np.exp(-pattern)
    return result


def _subtract(
    block: Block, start: tuple[int, int], peaks: Sequence[Peak], tapers: list[np.ndarray]
) -> Block:
    pattern = _pattern(block, start, peaks, tapers)
    own = middle(block, pattern.shape)
    # A mute holds no footprint.
    return np.where(own == 0, own, own - pattern)


def _pattern(
    block: Block, start: tuple[int, int], peaks: Sequence[Peak], tapers: list[np.ndarray]
) -> Block:
    """The sum of the sinusoids at `peaks` that best fit each window of the block's live traces."""
    live = ~np.isnan(block[..., :1])
    weight = np.maximum(
        lateral_sum(live.astype(np.float32), _BINOMIAL, _BINOMIAL), np.float32(1e-6)
    )
    inner = middle(live.astype(np.float32), weight.shape)

    def rough(values: Block) -> Block:
        values = np.where(live, values, np.float32(0))
        smooth = lateral_sum(values, _BINOMIAL, _BINOMIAL)
        smooth /= weight
        np.subtract(middle(values, smooth.shape), smooth, out=smooth)
        smooth *= inner
        return smooth

    def summed(values: Block) -> Block:
        return lateral_sum(values, *tapers)

    data = rough(block)
    shape = [count - taper.size + 1 for count, taper in zip(data.shape, tapers, strict=False)]
    total = np.zeros((*shape, block.shape[-1]), np.float32)
    for cosine, sine in _waves(live.shape, shape, start, peaks):
        c, s = rough(cosine), rough(sine)
        cc, cs, ss = summed(c * c), summed(c * s), summed(s * s)
        # At the Nyquist wavenumber one of the two waves is nil, and the small term drops it.
        small = np.float32(1e-3) * (cc + ss) + np.float32(1e-6)
        cc, ss = cc + small, ss + small
        determinant: Block = cc * ss - cs * cs
        cosine, sine = (np.divide(middle(w, cc.shape), determinant) for w in (cosine, sine))
        total += (cosine * ss - sine * cs) * summed(data * c)
        total += (sine * cc - cosine * cs) * summed(data * s)
    return total


def _waves(
    outer: Sequence[int], inner: Sequence[int], start: tuple[int, int], peaks: Sequence[Peak]
) -> Iterator[tuple[Block, Block]]:
    """Each peak's cosine and sine over a block, phased by the survey's own indices."""
    i, j = (np.arange(outer[k]) + start[k] - (outer[k] - inner[k]) // 2 for k in range(2))
    for per_inline, per_crossline in peaks:
        angle = 2 * np.pi * ((per_inline * i[:, None, None] + per_crossline * j[:, None]) % 1)
        yield np.cos(angle).astype(np.float32), np.sin(angle).astype(np.float32)
