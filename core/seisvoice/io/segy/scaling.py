"""The scale at which a volume fits 16- or 8-bit integers."""

import threading

import numpy as np

from seisvoice.engine.blocks import Block
from seisvoice.io.options import SaveOptions
from seisvoice.survey import Box

_LARGEST = {"int16": 32767, "int8": 127}


class Peaks:
    """The range of each component, measured tile by tile."""

    def __init__(self, components: int, options: SaveOptions) -> None:
        self._largest = _LARGEST.get(options.sample_format or "")
        self._clip = options.clip
        self._ranges = np.zeros((components, 2))
        self._whole = np.ones(components, bool)
        self._lock = threading.Lock()

    @property
    def needed(self) -> bool:
        """Whether the scales depend on a pass of `measure` over the volume."""
        return bool(self._largest and not self._clip)

    def measure(self, box: Box, block: Block) -> None:
        for k, part in enumerate(block.reshape(len(self._whole), -1)):
            finite = part[np.isfinite(part)]
            extremes = -finite.min(initial=0), finite.max(initial=0)
            whole = np.array_equal(finite, np.rint(finite))
            with self._lock:
                self._ranges[k] = np.maximum(self._ranges[k], extremes)
                self._whole[k] &= whole

    def scales(self) -> list[float]:
        """What one count stands for. Whole numbers that already fit are stored as they are."""
        if not self._largest:
            return [1.0] * len(self._whole)
        if self._clip:
            return [self._clip / self._largest] * len(self._whole)
        exact = self._whole & (self._ranges <= [self._largest + 1, self._largest]).all(axis=1)
        return [float(s) for s in np.where(exact, 1, self._ranges.max(axis=1) / self._largest)]
