"""The panes together: which are shown, what is in each, and how far they are zoomed."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from seisvoice_app.gui.models.arrangements import Arrangement, arrangements_of
from seisvoice_app.gui.models.base import Model, Signal
from seisvoice_app.gui.models.builds import Builds
from seisvoice_app.gui.models.colours import Limits
from seisvoice_app.gui.models.cursor import Cursor
from seisvoice_app.gui.models.layers import Layers
from seisvoice_app.gui.models.pane import Pane
from seisvoice_app.gui.models.planes import Plane
from seisvoice_app.gui.models.slices import Region, SliceFeed

#: The part of a plane in view, along its columns and along its rows, in line numbers and z.
Zoom = tuple[Limits, Limits]


@dataclass(frozen=True)
class Drawing:
    """Choices that hold for every pane."""

    smooth: bool = True
    crosshair: bool = True
    true_maps: bool = True


class Board(Model):
    """Panes on the same plane share their zoom, so that two layers can be compared."""

    #: The panes' number, planes, layers or `drawing` changed.
    changed = Signal()
    zoomed = Signal(object)

    def __init__(
        self, feeds: Iterable[SliceFeed], cursor: Cursor, layers: Layers, builds: Builds
    ) -> None:
        super().__init__(layers)
        self._cursor = cursor
        self._layers = layers
        self.panes = [Pane(feed, cursor, builds) for feed in feeds]
        self.active = self.panes[0]
        self.maximised = False
        self.drawing = Drawing()
        self.arrangements, self.arrangement = arrangements_of(cursor.grid)
        self._zooms: dict[Plane, Zoom] = {}
        self._followed = 0
        cursor.moved.connect(self._refresh)
        for pane in self.panes:
            pane.picture.free.connect(self._refresh)
        builds.changed.connect(self._refresh)
        layers.selection_changed.connect(self._follow_selection)

    def clear(self) -> None:
        """Show nothing and stop all work, until the next `reset`."""
        for pane in self.panes:
            pane.shown = False
            pane.picture.hold()
            pane.picture.clear()

    def reset(self, followed: int) -> None:
        """Start on the cursor's grid, with this layer beside the survey."""
        self._zooms.clear()
        self._followed = followed
        self.arrangements, first = arrangements_of(self._cursor.grid)
        self.arrange(first)

    def arrange(self, arrangement: Arrangement) -> None:
        self.arrangement, self.maximised = arrangement, False
        for pane, place in zip(self.panes, arrangement.places, strict=True):
            if place:
                self._turn(pane, place.plane)
                pane.follows = place.follows
                pane.layer = self._usual_layer(pane)
        if not arrangement.places[self.panes.index(self.active)]:
            self.active = self.panes[0]
        self._update()

    def activate(self, pane: Pane) -> None:
        if pane is not self.active:
            self.active = pane
            self.changed.emit()

    def maximise(self, maximised: bool) -> None:
        """Give the active pane the whole board, or bring the others back."""
        self.maximised = maximised
        self._update()

    def turn(self, pane: Pane, plane: Plane) -> None:
        self._turn(pane, plane)
        self._update()

    def show(self, pane: Pane, layer: int) -> None:
        pane.layer = layer
        if pane.follows:
            self._followed = layer
        self._update()

    def draw(self, **changes: bool) -> None:
        self.drawing = replace(self.drawing, **changes)
        self.changed.emit()

    def zoom_of(self, plane: Plane) -> Zoom:
        scales = self._cursor.scales
        return self._zooms.get(plane) or (scales[plane.columns].edges, scales[plane.rows].edges)

    def zoom(self, plane: Plane, zoom: Zoom) -> None:
        self._zooms[plane] = zoom
        self.zoomed.emit(plane)

    def fit(self) -> None:
        self._zooms.clear()
        for plane in Plane:
            self.zoomed.emit(plane)

    def _turn(self, pane: Pane, plane: Plane) -> None:
        if plane is not pane.plane:
            pane.plane = plane
            pane.picture.hold()
            pane.picture.clear()

    def _usual_layer(self, pane: Pane) -> int:
        if pane.follows and self._followed in self._layers:
            return self._followed
        return self._layers.survey.id if self._layers.survey else 0

    def _follow_selection(self) -> None:
        """Bring the selected layer on screen, unless it is there already."""
        selected, shown = self._layers.selected, [pane for pane in self.panes if pane.shown]
        if selected is None or not shown or any(pane.layer == selected.id for pane in shown):
            return
        self._followed = selected.id
        for pane in self.panes:
            if pane.follows or (self.maximised and pane is self.active):
                pane.layer = selected.id
        self._update()

    def _update(self) -> None:
        for pane, place in zip(self.panes, self.arrangement.places, strict=True):
            wanted = place is not None and (pane is self.active or not self.maximised)
            pane.shown = wanted and self._layers.survey is not None
        self._refresh()
        self.changed.emit()

    def _refresh(self) -> None:
        orphans = [pane for pane in self.panes if pane.layer not in self._layers]
        for pane in orphans:
            pane.layer = self._usual_layer(pane)
        for pane in self.panes:
            pane.refresh(self._visible(pane.plane))
        if orphans:
            self.changed.emit()

    def _visible(self, plane: Plane) -> Region:
        axes = (self._cursor.scales[direction].axis for direction in plane.value)
        columns, rows = (
            range(axis.nearest(low), axis.nearest(high) + 1)
            for axis, (low, high) in zip(axes, self.zoom_of(plane), strict=True)
        )
        return Region(rows, columns)
