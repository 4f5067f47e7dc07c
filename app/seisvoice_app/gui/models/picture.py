"""The pixels of a slice. Samples and colours are kept apart, so new colours compute nothing."""

import time

import numpy as np
from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from seisvoice_app.gui.models.colours import Pixels, Shading
from seisvoice_app.gui.models.slices import Region, SliceFeed, SliceRequest

# A large slice is coloured over several turns of the event loop, this long each.
_TURN_SECONDS = 0.006
# Tiles that arrive within this time are shown together, so that a quick slice never tears.
_GATHER_MS = 40


class Picture(QObject):
    """A feed's samples in colour. Old pixels stay until new tiles replace them."""

    changed = pyqtSignal()

    def __init__(self, feed: SliceFeed) -> None:
        super().__init__(feed)
        self.feed = feed
        self.pixels: Pixels = np.zeros((1, 1), np.uint32)
        self.shading: Shading | None = None
        self._covered: object = None
        self._unpainted: dict[Region, None] = {}
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._paint)
        feed.arrived.connect(self._take)
        feed.failed.connect(self.clear)

    @property
    def complete(self) -> bool:
        return not (self.feed.pending or self._unpainted)

    def show(self, request: SliceRequest, shading: Shading, cursor: Region, view: Region) -> None:
        if request != self.feed.request:
            self._unpainted.clear()
            self.feed.ask(request, cursor, view)
            # Pixels that no new tile will cover must not linger.
            covered = request.grid, request.plane, frozenset(self.feed.pending)
            if covered != self._covered:
                self._covered, self.pixels = covered, np.zeros(request.shape, np.uint32)
        if shading != self.shading:
            self.shading = shading
            self._unpainted |= dict.fromkeys(self.feed.ready)
            self._timer.start(0)

    def hold(self) -> None:
        """Stop work, and keep the pixels as they are."""
        self.feed.stop()
        self._unpainted.clear()

    def clear(self) -> None:
        self._unpainted.clear()
        self._covered, self.pixels = None, np.zeros((1, 1), np.uint32)
        self.changed.emit()

    def _take(self, region: Region) -> None:
        self._unpainted[region] = None
        if not self.feed.pending:
            self._paint()
        elif not self._timer.isActive():
            self._timer.start(_GATHER_MS)

    def _paint(self) -> None:
        self._timer.stop()
        deadline = time.perf_counter() + _TURN_SECONDS
        while self._unpainted and self.shading:
            region, _ = self._unpainted.popitem()
            self.pixels[region.cells] = self.shading.paint(self.feed.values[region.cells])
            if self._unpainted and time.perf_counter() > deadline:
                self._timer.start(0)
                break
        self.changed.emit()
