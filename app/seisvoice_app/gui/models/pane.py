"""What one pane shows: a plane through the cursor, in one layer."""

import math
from dataclasses import replace

from seisvoice.errors import SeisvoiceError
from seisvoice.survey import Box
from seisvoice_app.gui.models.base import Model, Signal
from seisvoice_app.gui.models.builds import Builds
from seisvoice_app.gui.models.cursor import Cursor
from seisvoice_app.gui.models.picture import Picture
from seisvoice_app.gui.models.planes import Direction, Plane, Position
from seisvoice_app.gui.models.slices import Region, SliceFeed, SliceRequest
from seisvoice_app.gui.models.stages import Stages


class Pane(Model):
    """`Board` chooses the plane and the layer. The pane keeps its picture true to them."""

    changed = Signal()
    #: A stage or the picture is complete, so that the next can start.
    advanced = Signal()

    def __init__(self, feed: SliceFeed, cursor: Cursor, builds: Builds) -> None:
        super().__init__(feed)
        self._cursor = cursor
        self._builds = builds
        self.plane = Plane.INLINE
        self.layer = 0
        #: The layer being drawn: the pane's own, or an earlier step while that is on the way.
        self.stage = 0
        self.follows = False
        self.shown = False
        self.feed = feed
        self.picture = Picture(feed)
        self._stages = Stages(builds)
        self._asked: object = None
        self._drawn: int | None = None
        self.picture.changed.connect(self._note_drawn)

    @property
    def stepped(self) -> Direction:
        return self.plane.stepped_on(self._cursor.grid)

    @property
    def error(self) -> SeisvoiceError | None:
        return (self._builds.error(self.layer) or self.feed.error) if self.shown else None

    @property
    def final(self) -> bool:
        """Whether nothing more will change: neither a tile nor the colour limits."""
        return not self.shown or not (self.computing or self._builds.busy(self.layer))

    @property
    def computing(self) -> bool:
        return self.shown and not (self.picture.complete and self.stage == self.layer)

    @property
    def lagging(self) -> bool:
        """Whether even the tiles that have arrived are not those of the cursor and parameters."""
        request = self.feed.request
        stale = request is None or request.volume is not self._builds.volume(self.stage)
        return stale or self.picture.behind

    @property
    def progress(self) -> float:
        ready, pending = len(self.feed.ready), len(self.feed.pending)
        return 0 if self.lagging else ready / (ready + pending) if pending else 1

    def value_at(self, position: Position) -> float | None:
        """The sample at a position in this slice: NaN if it is missing, None if not yet known."""
        cell = self._cell(position)
        arrived = any(region.gap_to(cell) == 0 for region in self.feed.ready)
        if self.lagging or self.stage != self.layer or not arrived:
            boxed = self.feed.request and self.feed.request.within
            return math.nan if self.final and not (self.error or boxed) else None
        return float(self.feed.values[cell.cells].item())

    def refresh(self, visible: Region, within: Box | None, *, wait: bool) -> None:
        """Ask for whatever the cursor and the layer now call for, if that is new.

        With `wait`, another pane is computing this layer on the way to its own.
        """
        if not self.shown:
            self.stage = self.layer
            self.picture.hold()
            self.changed.emit()
            return
        builds, at = self._builds, self._cursor.position
        self.stage = self._choose_stage(within, wait)
        if (self.stage, builds.component(self.stage)) != self._asked:
            self._asked = self.stage, builds.component(self.stage)
            self.picture.hold()
        request, shading = self._request(self.stage, within), builds.shading(self.stage)
        if request and shading:
            self.picture.show(request, shading, self._cell(at), visible)
            if self.computing:
                self._stages.start()
        else:
            self.picture.hold()
            # An outdated picture of this layer may stay, but not one of another under its name.
            if self._drawn not in (self.layer, None):
                self._drawn = None
                self.picture.clear()
        self.changed.emit()

    def _request(self, layer: int, within: Box | None) -> SliceRequest | None:
        builds, cursor = self._builds, self._cursor
        # During a drag every build is outdated by the time it ends, but is still worth seeing.
        volume = None if builds.error(layer) else builds.latest(layer)
        if volume is None:
            return None
        slice_ = self.plane.slice_through(cursor.position)
        request = SliceRequest(cursor.grid, volume, builds.component(layer), self.plane, slice_)
        # A file costs nothing to show whole, and gives the box its surroundings.
        return replace(request, within=within) if volume._parents else request

    def _choose_stage(self, within: Box | None, wait: bool) -> int:
        builds, layer = self._builds, self.layer
        stages = builds.stages(layer)
        if not stages or builds.error(layer):
            return layer
        own = self._request(layer, within)
        if own and own == self.feed.request:
            return layer
        # A stage that has begun is finished, though its tiles are in the cache before they arrive.
        if self.stage in stages and self.feed.pending:
            current = self._request(self.stage, within)
            if current == self.feed.request and not self.lagging:
                return self.stage
        like = own or self._request(stages[0], within)
        ready = own is not None and builds.shading(layer) is not None and not wait
        return self._stages.next(layer, like, ready=ready) if like else layer

    def _note_drawn(self) -> None:
        request = self.feed.request
        if request and self.picture.complete:
            self._drawn = self.stage
            if self.stage == self.layer:
                self._stages.arrived()
            else:
                self._stages.passed(self.stage, request)
            self.advanced.emit()
        self.changed.emit()

    def _cell(self, position: Position) -> Region:
        row, column = position[self.plane.rows], position[self.plane.columns]
        return Region(range(row, row + 1), range(column, column + 1))
