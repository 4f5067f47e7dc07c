"""The panes together: which are shown, what is in each, and how far they are zoomed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from PyQt6.QtCore import Qt

from seisvoice.survey import Box
from seisvoice_app.gui.models.arrangements import Arrangement, arrangements_of
from seisvoice_app.gui.models.base import Model, Signal
from seisvoice_app.gui.models.builds import Builds
from seisvoice_app.gui.models.colours import Limits
from seisvoice_app.gui.models.cursor import Cursor
from seisvoice_app.gui.models.layers import Layers
from seisvoice_app.gui.models.pane import Pane
from seisvoice_app.gui.models.planes import Direction, Plane
from seisvoice_app.gui.models.slices import Region, SliceFeed

#: The part of a plane in view, along its columns and along its rows, in line numbers and z.
Zoom = tuple[Limits, Limits]

# How far a tuning box reaches to each side of the slice that it was drawn on, in lines or samples.
_BOX_REACH = 32
# The margin around a tuning box in view, as a share of its size.
_BOX_MARGIN = 0.15


@dataclass(frozen=True)
class Drawing:
    """Choices that hold for every pane."""

    smooth: bool = True
    crosshair: bool = True
    true_maps: bool = True
    #: Whether the next drag draws a tuning box.
    boxing: bool = False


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
        self._builds = builds
        #: The tuning box: attributes are computed only opposite it.
        self.box: Box | None = None
        self._zooms_outside: dict[Plane, Zoom] = {}
        self.panes = [Pane(feed, cursor, builds) for feed in feeds]
        self.active = self.panes[0]
        self.maximised = False
        self.drawing = Drawing()
        self.arrangements, self.arrangement = arrangements_of(cursor.grid)
        self._zooms: dict[Plane, Zoom] = {}
        self._followed = 0
        self._places = len(self.panes)
        cursor.moved.connect(self._refresh)
        for pane in self.panes:
            pane.picture.free.connect(self._refresh)
            pane.advanced.connect(self._advance, Qt.ConnectionType.QueuedConnection)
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
        self._followed, self.box = followed, None
        self.arrangements, first = arrangements_of(self._cursor.grid)
        self.arrange(first)

    def arrange(self, arrangement: Arrangement, steps: Sequence[int] = ()) -> None:
        """`steps` are the layers for an arrangement of steps, if not the selected one's chain."""
        section = self.active.plane if self.active.shown else Plane.GATHER
        self.arrangement, self.maximised = arrangement, False
        for pane, place in zip(self.panes, arrangement.places, strict=True):
            if place:
                stays = arrangement.steps and section is not Plane.GATHER
                self._turn(pane, section if stays else place.plane)
                pane.follows = place.follows
                pane.layer = self._usual_layer(pane)
        if arrangement.steps and (selected := self._layers.selected):
            steps = steps or [layer.id for layer in self._layers.lineage(selected.id)]
            shown = [steps[0], *steps[1:][-3:]]
            for pane, layer in zip(self.panes, shown, strict=False):
                pane.layer = layer
            self._places = len(shown)
        else:
            self._places = len(self.panes)
        if not self._placed(self.active):
            self.active = self.panes[0]
        self._update()

    def show_steps(self, steps: Sequence[int]) -> None:
        """Show the first of these layers and the last three, if the survey has sections."""
        self._followed = steps[-1]
        found = next((option for option in self.arrangements if option.steps), None)
        self.arrange(found or self.arrangement, steps)

    def show_gathers(self) -> None:
        self.arrange(next((a for a in self.arrangements if a.gathers), self.arrangement))

    def confine(self, plane: Plane, region: Region) -> None:
        """Compute attributes only in this part of a plane, and look at it."""
        box, at = self._cursor.grid.box, self._cursor.position
        drawn = {plane.rows: region.rows, plane.columns: region.columns}
        ranges = [
            drawn.get(d) or box[d][max(at[d] - _BOX_REACH, 0) : at[d] + _BOX_REACH + 1]
            for d in list(Direction)[:3]
        ]
        if self.box is None:
            self._zooms_outside = dict(self._zooms)
        self.box, self.drawing = Box(*ranges), replace(self.drawing, boxing=False)
        for each in (Plane.INLINE, Plane.CROSSLINE, Plane.MAP):
            self.zoom(each, (self._around(each.columns, ranges), self._around(each.rows, ranges)))
        middles = {d: r[len(r) // 2] for d, r in zip(Direction, ranges, strict=False)}
        self._cursor.move({d: middle for d, middle in middles.items() if at[d] not in ranges[d]})
        self._update()

    def release(self) -> None:
        """Go back from the tuning box to whole slices, zoomed as they were."""
        if self.box:
            self.box, self._zooms = None, self._zooms_outside
            for plane in Plane:
                self.zoomed.emit(plane)
        self.drawing = replace(self.drawing, boxing=False)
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
        for turned in self.panes if self.arrangement.steps else [pane]:
            self._turn(turned, plane)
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

    def _around(self, direction: Direction, ranges: Sequence[range]) -> Limits:
        cells, scale = ranges[direction], self._cursor.scales[direction]
        margin = _BOX_MARGIN * len(cells) + 0.5
        low, high = (scale.axis.value_at(k) for k in (cells[0] - margin, cells[-1] + margin))
        return max(low, scale.edges[0]), min(high, scale.edges[1])

    def _placed(self, pane: Pane) -> bool:
        number = self.panes.index(pane)
        return number < max(self._places, 2) and self.arrangement.places[number] is not None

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
        for pane in self.panes:
            wanted = self._placed(pane) and (pane is self.active or not self.maximised)
            pane.shown = wanted and self._layers.survey is not None
        self._refresh()
        self.changed.emit()

    def _refresh(self) -> None:
        orphans = [pane for pane in self.panes if pane.layer not in self._layers]
        for pane in orphans:
            pane.layer = self._usual_layer(pane)
        # Later steps go first, because an earlier one may wait for them.
        for pane in sorted(self.panes, key=lambda pane: -pane.layer):
            pane.refresh(self._visible(pane.plane), self.box, wait=self._supplied(pane))
        if orphans:
            self.changed.emit()

    def _advance(self) -> None:
        if any(pane.shown and pane.stage != pane.layer for pane in self.panes):
            self._refresh()

    def _supplied(self, pane: Pane) -> bool:
        """Whether another pane is computing this one's slice on the way to its own."""
        return pane.shown and any(
            other.computing
            and other.plane is pane.plane
            and not other.error
            and self._builds.comes_with(pane.layer, other.layer)
            for other in self.panes
        )

    def _visible(self, plane: Plane) -> Region:
        axes = (self._cursor.scales[direction].axis for direction in plane.value)
        columns, rows = (
            range(axis.nearest(low), axis.nearest(high) + 1)
            for axis, (low, high) in zip(axes, self.zoom_of(plane), strict=True)
        )
        return Region(rows, columns)
