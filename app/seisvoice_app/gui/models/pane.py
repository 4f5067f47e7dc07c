"""What one pane shows: a plane through the cursor, in one layer."""

import math

from seisvoice.errors import SeisvoiceError
from seisvoice_app.gui.models.base import Model, Signal
from seisvoice_app.gui.models.builds import Builds
from seisvoice_app.gui.models.cursor import Cursor
from seisvoice_app.gui.models.picture import Picture
from seisvoice_app.gui.models.planes import Direction, Plane, Position
from seisvoice_app.gui.models.slices import Region, SliceFeed, SliceRequest


class Pane(Model):
    """`Board` chooses the plane and the layer. The pane keeps its picture true to them."""

    changed = Signal()

    def __init__(self, feed: SliceFeed, cursor: Cursor, builds: Builds) -> None:
        super().__init__(feed)
        self._cursor = cursor
        self._builds = builds
        self.plane = Plane.INLINE
        self.layer = 0
        self.follows = False
        self.shown = False
        self.feed = feed
        self.picture = Picture(feed)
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
        return not self.shown or (self.picture.complete and not self._builds.busy(self.layer))

    @property
    def lagging(self) -> bool:
        """Whether even the tiles that have arrived are not those of the cursor and parameters."""
        request = self.feed.request
        stale = request is None or request.volume is not self._builds.volume(self.layer)
        return stale or self.picture.behind

    @property
    def progress(self) -> float:
        ready, pending = len(self.feed.ready), len(self.feed.pending)
        return 0 if self.lagging else ready / (ready + pending) if pending else 1

    def value_at(self, position: Position) -> float | None:
        """The sample at a position in this slice: NaN if it is missing, None if not yet known."""
        cell = self._cell(position)
        if self.lagging or not any(region.gap_to(cell) == 0 for region in self.feed.ready):
            return math.nan if self.final and not self.error else None
        return float(self.feed.values[cell.cells].item())

    def refresh(self, visible: Region) -> None:
        """Ask for whatever the cursor and the layer now call for, if that is new."""
        if not self.shown:
            self.picture.hold()
            self.changed.emit()
            return
        builds, at = self._builds, self._cursor.position
        # During a drag every build is outdated by the time it ends, but is still worth seeing.
        volume = None if builds.error(self.layer) else builds.latest(self.layer)
        shading = builds.shading(self.layer)
        component = builds.component(self.layer)
        if (self.layer, component) != self._asked:
            self._asked = self.layer, component
            self.picture.hold()
        if volume and shading:
            slice_ = self.plane.slice_through(at)
            request = SliceRequest(self._cursor.grid, volume, component, self.plane, slice_)
            self.picture.show(request, shading, self._cell(at), visible)
        else:
            self.picture.hold()
            # An outdated picture of this layer may stay, but not one of another under its name.
            if self._drawn not in (self.layer, None):
                self._drawn = None
                self.picture.clear()
        self.changed.emit()

    def _note_drawn(self) -> None:
        if self.feed.request and self.picture.complete:
            self._drawn = self.layer
        self.changed.emit()

    def _cell(self, position: Position) -> Region:
        row, column = position[self.plane.rows], position[self.plane.columns]
        return Region(range(row, row + 1), range(column, column + 1))
