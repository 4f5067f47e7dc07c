"""The gradient structure tensor, stacked over analytic voices (Lyu, 2020, chapter 5).

    T = smooth( Σ over voices of Re(∇u ∇uᴴ) )

Its first eigenvector is the reflector's normal. Lateral derivatives commute with the voice
filters, so they are taken once, of the seismic, and the voices never leave the registers.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisvoice.attributes.dip.gradient import RADIUS, TAPS, derivative_pair, lateral_weights
from seisvoice.attributes.dip.normal import dips_and_planarity
from seisvoice.attributes.footprint import reach_of
from seisvoice.attributes.sheets import Frame, Indices, scratch
from seisvoice.attributes.spectral.bank import Bank, Filter
from seisvoice.attributes.steering import steepest_dip
from seisvoice.engine.blocks import Block
from seisvoice.engine.kernel import inlined, kernel
from seisvoice.engine.lanes import (
    WIDTH,
    Lanes,
    fma,
    load,
    splat,
    store,
)
from seisvoice.survey import Grid, Halo

COMPONENTS = ("per_inline", "per_crossline", "confidence")


@dataclass(frozen=True)
class TensorDip:
    """Block function: dips in z units per trace, and the tensor's planarity from 0 to 1.

    The tensor is smoothed with `taper` down the trace, and with `spread` over the `footprint`.
    """

    values: Bank
    slopes: Bank
    taper: Block
    footprint: Indices
    spread: Block
    radii: tuple[int, int]
    steepest: int
    step: float
    gain: float

    @classmethod
    def of(
        cls,
        grid: Grid,
        filters: Sequence[Filter],
        taper: NDArray[np.float64],
        footprint: Indices,
        spread: NDArray[np.float64],
        gain: float,
    ) -> "TensorDip":
        # Every derivative is smoothed along all three axes, or steep dips would read too low.
        smooth, slope = derivative_pair(TAPS)
        values = Bank.of([np.convolve(taps, smooth) for taps in filters])
        # The slope's filter has an odd real part. Times i, it has a voice's symmetry.
        slopes = Bank.of([1j * np.convolve(taps, slope[::-1]) for taps in filters])
        radii = min(RADIUS, grid.inlines.count - 1), min(RADIUS, grid.crosslines.count - 1)
        down, across = ((w / w.sum()).astype(np.float32) for w in (taper, spread))
        return cls(
            values, slopes, down, footprint, across, radii, steepest_dip(grid), grid.z.step, gain
        )

    @property
    def halo(self) -> Halo:
        inlines, crosslines = reach_of(self.footprint)
        rows = self.values.reach + self.taper.size // 2
        return Halo(inlines + self.radii[0], crosslines + self.radii[1], rows)

    def __call__(self, block: Block) -> Block:
        frame = Frame.of(block, self.halo[:2])
        sheets = frame.pack(block, self.gain)
        weights = frame.pack(lateral_weights(~np.isnan(block[..., 0]), self.radii)[..., None])
        length = block.shape[-1]
        rows = length - 2 * self.halo.z
        reach = frame.orient(reach_of(self.footprint))
        ring = frame.zeros(2 * int(reach[0]) + 1, 6, rows)
        out = frame.empty(frame.lines, 3, rows)
        line, lane = length * frame.pitch, 1
        strides = (lane, line) if frame.swapped else (line, lane)
        _dips(
            sheets,
            weights,
            self.radii,
            strides,
            (self.values, self.slopes),
            (self.taper, frame.orient(self.footprint) + reach, self.spread),
            (frame.lanes + 2 * int(reach[1]), frame.lanes),
            (float(self.steepest), float(self.step)),
            (scratch(4 * TAPS), scratch(3 * length), scratch(6 * length), ring),
            out,
        )
        return frame.unpack(out)


@kernel
def _dips(
    sheets: Block,
    weights: Block,
    radii: tuple[int, int],
    strides: tuple[int, int],
    banks: tuple[Bank, Bank],
    smoothing: tuple[Block, Indices, Block],
    lanes: tuple[int, int],
    scale: tuple[float, float],
    room: tuple[Block, Block, Block, Block],
    out: Block,
) -> None:
    """Stream the lines through a ring of vertically smoothed tensors."""
    _, _, length, pitch = sheets.shape
    taper, footprint, spread = smoothing
    filters, gradients, products, ring = room
    depth, _, rows, _ = ring.shape
    plane = rows * pitch
    for line in range(weights.shape[0]):
        for lane in range(0, lanes[0], WIDTH):
            for k in range(4 * TAPS):
                store(filters, k * WIDTH, load(weights, (line * 4 * TAPS + k) * pitch + lane))
            corner = line * length * pitch + lane
            if radii == (RADIUS, RADIUS):
                # Spelt out, the usual case has its loops unrolled.
                _differentiate(sheets, corner, (RADIUS, RADIUS), strides, filters, gradients)
            else:
                _differentiate(sheets, corner, radii, strides, filters, gradients)
            _multiply(gradients, banks[0], banks[1], rows + taper.size - 1, products)
            for row in range(rows):
                total = _zeros()
                for k in range(taper.size):
                    total = _add(total, taper[k], products, (row + k) * 6 * WIDTH, WIDTH)
                for part in range(6):
                    store(ring, (line % depth * 6 + part) * plane + row * pitch + lane, total[part])
        first = line - depth + 1
        if first < 0:
            continue
        starts = (first + footprint[:, 0]) % depth * 6 * plane + footprint[:, 1]
        for row in range(rows):
            for lane in range(0, lanes[1], WIDTH):
                at = row * pitch + lane
                total = _zeros()
                for k in range(spread.size):
                    total = _add(total, spread[k], ring, starts[k] + at, plane)
                p, q, planarity = dips_and_planarity(total, scale[0])
                at += first * 3 * plane
                store(out, at, p * scale[1])
                store(out, at + plane, q * scale[1])
                store(out, at + 2 * plane, planarity)


@inlined
def _zeros() -> tuple[Lanes, ...]:
    zero = splat(0)
    return zero, zero, zero, zero, zero, zero


@inlined
def _add(
    t: tuple[Lanes, ...], weight: float, array: Block, at: int, stride: int
) -> tuple[Lanes, ...]:
    return (
        fma(weight, load(array, at), t[0]),
        fma(weight, load(array, at + stride), t[1]),
        fma(weight, load(array, at + 2 * stride), t[2]),
        fma(weight, load(array, at + 3 * stride), t[3]),
        fma(weight, load(array, at + 4 * stride), t[4]),
        fma(weight, load(array, at + 5 * stride), t[5]),
    )


@inlined
def _differentiate(
    sheets: Block,
    corner: int,
    radii: tuple[int, int],
    strides: tuple[int, int],
    filters: Block,
    out: Block,
) -> None:
    """Per row of one vector of traces: the slopes across inlines and crosslines, and the value."""
    _, _, length, pitch = sheets.shape
    for row in range(length):
        x = y = value = splat(0)
        for i in range(2 * radii[0] + 1):
            smooth = slope = splat(0)
            for j in range(2 * radii[1] + 1):
                sample = load(sheets, corner + row * pitch + i * strides[0] + j * strides[1])
                tap = (2 * TAPS + RADIUS - radii[1] + j) * WIDTH
                smooth = fma(load(filters, tap), sample, smooth)
                slope = fma(load(filters, tap + TAPS * WIDTH), sample, slope)
            tap = (RADIUS - radii[0] + i) * WIDTH
            x = fma(load(filters, tap + TAPS * WIDTH), smooth, x)
            y = fma(load(filters, tap), slope, y)
            value = fma(load(filters, tap), smooth, value)
        store(out, 3 * row * WIDTH, x)
        store(out, (3 * row + 1) * WIDTH, y)
        store(out, (3 * row + 2) * WIDTH, value)


@inlined
def _multiply(gradients: Block, values: Bank, slopes: Bank, rows: int, out: Block) -> None:
    """Per row, the tensor (xx, yy, zz, xy, xz, yz) of each voice's gradient, summed."""
    taps, halves, _ = values
    slope_taps = slopes.taps
    for row in range(rows):
        at = (row + taps.shape[1] - 1) * 3 * WIDTH
        xx, yy, zz, xy, xz, yz = _zeros()
        for voice in range(halves.size):
            x = load(gradients, at) * taps[voice, 0, 0]
            y = load(gradients, at + WIDTH) * taps[voice, 0, 0]
            turned = load(gradients, at + 2 * WIDTH) * slope_taps[voice, 0, 0]
            xi = yi = z = splat(0)
            for lag in range(1, halves[voice] + 1):
                up, down = at - lag * 3 * WIDTH, at + lag * 3 * WIDTH
                even, odd = splat(taps[voice, lag, 0]), splat(taps[voice, lag, 1])
                above, below = load(gradients, up), load(gradients, down)
                x, xi = fma(even, above + below, x), fma(odd, above - below, xi)
                above, below = load(gradients, up + WIDTH), load(gradients, down + WIDTH)
                y, yi = fma(even, above + below, y), fma(odd, above - below, yi)
                above, below = load(gradients, up + 2 * WIDTH), load(gradients, down + 2 * WIDTH)
                turned = fma(slope_taps[voice, lag, 0], above + below, turned)
                z = fma(slope_taps[voice, lag, 1], above - below, z)
            # The slopes' bank gives i ∂u/∂z.
            zi = 0 - turned
            xx, yy, zz = (
                fma(x, x, fma(xi, xi, xx)),
                fma(y, y, fma(yi, yi, yy)),
                fma(z, z, fma(zi, zi, zz)),
            )
            xy, xz, yz = (
                fma(x, y, fma(xi, yi, xy)),
                fma(x, z, fma(xi, zi, xz)),
                fma(y, z, fma(yi, zi, yz)),
            )
        for part, value in enumerate((xx, yy, zz, xy, xz, yz)):
            store(out, (6 * row + part) * WIDTH, value)
