"""Banks of finite filters that run down the trace."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisvoice.attributes.sheets import Indices, aligned, frozen, scratch
from seisvoice.engine.blocks import Block
from seisvoice.engine.kernel import inlined, kernel
from seisvoice.engine.lanes import WIDTH, Lanes, fma, load, splat, store

#: A centred filter of odd length, with an even real part and an odd imaginary part, if any.
Filter = NDArray[np.inexact]


class Bank(NamedTuple):
    """Filters for convolution, by their taps from the centre on: `taps[voice, lag, part]`.

    Each gives a real and an imaginary field, or a real one alone if `parts` is 1.
    """

    taps: Block
    halves: Indices
    parts: int

    @classmethod
    def of(cls, filters: Sequence[Filter]) -> "Bank":
        halves = np.array([len(taps) // 2 for taps in filters], np.int64)
        table = np.zeros((len(filters), halves.max() + 1, 2), np.float32)
        for row, taps, half in zip(table, filters, halves, strict=True):
            row[: half + 1] = np.stack([taps.real, taps.imag], axis=1)[half:]
        return cls(table, halves, 2 if np.iscomplexobj(filters[0]) else 1)

    @classmethod
    def identity(cls) -> "Bank":
        return cls.of([np.ones(1)])

    @classmethod
    def mean(cls, half: int) -> "Bank":
        return cls.of([np.full(2 * half + 1, 1 / (2 * half + 1))])

    @property
    def reach(self) -> int:
        return int(self.taps.shape[1]) - 1

    @property
    def fields(self) -> int:
        """How many real fields each input field becomes."""
        return len(self.halves) * self.parts


def convolve(block: Block, bank: Bank) -> Block:
    """The bank's fields, on a new first axis. Each trace loses the bank's reach at both ends.

    Every sum is direct, never a running one, so it does not depend on where the block starts.
    """
    length = block.shape[-1]
    shape = (*block.shape[:-1], length - 2 * bank.reach)
    size = math.prod(shape)
    out = aligned(bank.fields * (size + WIDTH)).reshape(bank.fields, -1)
    _convolve(frozen(block).reshape(-1, length), bank, scratch(length // WIDTH + 2), out)
    return out[:, :size].reshape(bank.fields, *shape)


@kernel
def _convolve(traces: Block, bank: Bank, trace: Block, out: Block) -> None:
    """Lanes run down the trace. The last vector spills into the next trace, which overwrites it."""
    reach = bank.taps.shape[1] - 1
    rows = traces.shape[1] - 2 * reach
    last = (rows - 1) // WIDTH * WIDTH
    for n in range(traces.shape[0]):
        for k in range(traces.shape[1]):
            trace[k] = traces[n, k]
        for voice in range(bank.halves.size):
            target = voice * bank.parts * out.shape[1] + n * rows
            for first in range(0, rows, 2 * WIDTH):
                places = first, min(first + WIDTH, last)
                _filter_pair(trace, reach, places, 1, bank, voice, out, target, out.shape[1])


@inlined
def filter_line(
    sheets: Block, line: int, top: int, bank: Bank, lanes: int, out: Block, slot: int
) -> None:
    """Filter `sheets[line]` into `out[slot]`, which starts at its row `top`."""
    _, inputs, length, pitch = sheets.shape
    _, fields, rows, _ = out.shape
    voices, plane = bank.halves.size, rows * pitch
    for field in range(inputs):
        for lane in range(0, lanes, WIDTH):
            source = ((line * inputs + field) * length + top) * pitch + lane
            for voice in range(voices):
                target = (slot * fields + (field * voices + voice) * bank.parts) * plane + lane
                for row in range(0, rows, 2):
                    places = row * pitch, min(row + 1, rows - 1) * pitch
                    _filter_pair(sheets, source, places, pitch, bank, voice, out, target, plane)


@inlined
def _filter_pair(
    data: Block,
    source: int,
    places: tuple[int, int],
    stride: int,
    bank: Bank,
    voice: int,
    out: Block,
    target: int,
    plane: int,
) -> None:
    """One voice at two places: symmetry halves the multiplications, and two hide their latency."""
    taps = bank.taps
    a, b = source + places[0], source + places[1]
    real_a: Lanes = load(data, a) * taps[voice, 0, 0]
    real_b: Lanes = load(data, b) * taps[voice, 0, 0]
    imag_a = imag_b = splat(0)
    for lag in range(1, bank.halves[voice] + 1):
        even, odd = splat(taps[voice, lag, 0]), splat(taps[voice, lag, 1])
        above, below = load(data, a - lag * stride), load(data, a + lag * stride)
        real_a, imag_a = fma(even, above + below, real_a), fma(odd, above - below, imag_a)
        above, below = load(data, b - lag * stride), load(data, b + lag * stride)
        real_b, imag_b = fma(even, above + below, real_b), fma(odd, above - below, imag_b)
    store(out, target + places[0], real_a)
    store(out, target + places[1], real_b)
    if bank.parts == 2:
        store(out, target + plane + places[0], imag_a)
        store(out, target + plane + places[1], imag_b)
