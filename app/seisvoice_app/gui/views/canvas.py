"""A slice with its axes, its colour bar and the cursor's lines."""

from typing import Any

import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QLineF, QMarginsF, QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPen, QResizeEvent
from PyQt6.QtWidgets import QGraphicsView

from seisvoice_app.gui.models.board import Zoom
from seisvoice_app.gui.models.colours import Pixels, Shading
from seisvoice_app.gui.models.planes import Scale
from seisvoice_app.gui.models.slices import Region
from seisvoice_app.gui.theme import Theme
from seisvoice_app.gui.views.rulers import Ruler, draw_axes, draw_colour_bar, image_of
from seisvoice_app.gui.views.viewbox import SliceBox, stride

_FONT_PIXELS = 11
_FEWEST_CELLS = 4
_STEP_KEYS = {Qt.Key.Key_Right: 1, Qt.Key.Key_Up: 1, Qt.Key.Key_Left: -1, Qt.Key.Key_Down: -1}
_END_KEYS = {Qt.Key.Key_Home: -(2**30), Qt.Key.Key_End: 2**30}
_ZOOM_KEYS = {Qt.Key.Key_Plus: 1, Qt.Key.Key_Equal: 1, Qt.Key.Key_Minus: -1}
# The cursor's lines leave its own point clear, which is where people look.
_CLEARING = 7


class Canvas(pg.GraphicsView):  # type: ignore[misc]
    """`box` maps line numbers and z to the screen, and can hold any pyqtgraph item.

    The picture and its frame are painted here in one go, behind and before the scene. As items
    they would cost dozens of calls into Python for each repaint, every one a wait for the GIL.
    """

    #: The (row, column) under the pointer, or None.
    hovered = pyqtSignal(object)
    picked = pyqtSignal(object)
    focused = pyqtSignal()

    def __init__(
        self, theme: Theme, across: Scale, down: Scale, *, colour_bar: bool = True
    ) -> None:
        super().__init__(background=None)
        self._right_margin = 66 if colour_bar else 20
        self._theme = theme
        self.across, self.down = across, down
        self.pixels: Pixels | None = None
        self.shading: Shading | None = None
        self.smooth = True
        #: Regions that still show an older slice.
        self.outdated: list[Region] = []
        #: The cursor's (row, column), and the theme's roles for its two lines.
        self.crosshair: tuple[tuple[int, int], tuple[str, str]] | None = None
        self.box = SliceBox()
        self.addItem(self.box)
        self.box.picked.connect(self._pick)
        self.box.sigTransformChanged.connect(self.redraw)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setFocusPolicy(Qt.FocusPolicy.WheelFocus)
        self.setAcceptDrops(False)
        self.setMinimumSize(200, 120)
        self.viewport().setCursor(Qt.CursorShape.CrossCursor)
        theme.changed.connect(self.redraw)

    def lay_out(self, across: Scale, down: Scale, *, upwards: bool, aspect: float | None) -> None:
        """`aspect` is the length of a unit across over that of a unit down; None fills the pane."""
        self.across, self.down = across, down
        self.box.invertY(not upwards)
        self.box.setAspectLocked(aspect is not None, aspect)
        limits = {}
        for name, scale in (("x", across), ("y", down)):
            # A map in true proportions has to show some of the void beside it.
            limits[f"{name}Min"], limits[f"{name}Max"] = (None, None) if aspect else scale.edges
            limits[f"min{name.upper()}Range"] = min(_FEWEST_CELLS, scale.count) * scale.axis.step
        self.box.setLimits(**limits)
        self._place_box()

    @property
    def zoom(self) -> Zoom:
        (left, right), (low, high) = self.box.viewRange()
        return (left, right), (low, high)

    def look_at(self, zoom: Zoom) -> None:
        self.box.setRange(xRange=zoom[0], yRange=zoom[1], padding=0)

    def redraw(self) -> None:
        self.viewport().update()

    def point_of(self, row: float, column: float) -> QPointF:
        """Where a cell's centre is in this widget."""
        at = QPointF(self.across.axis.value_at(column), self.down.axis.value_at(row))
        return QPointF(self.box.mapViewToScene(at))

    def _area_of(self, region: Region) -> QRectF:
        rows, columns = region
        start = self.point_of(rows.start - 0.5, columns.start - 0.5)
        return QRectF(start, self.point_of(rows.stop - 0.5, columns.stop - 0.5)).normalized()

    def _frame(self) -> QRectF:
        """The part of the box that the survey fills."""
        whole = self._area_of(Region(range(self.down.count), range(self.across.count)))
        return whole.intersected(self.box.geometry())

    def _cell_at(self, at: QPointF) -> tuple[int, int]:
        return self.down.axis.nearest(at.y()), self.across.axis.nearest(at.x())

    def _pick(self, at: QPointF) -> None:
        if self._frame().contains(self.box.mapViewToScene(at)):
            self.picked.emit(self._cell_at(at))

    def _place_box(self) -> None:
        digits = max(4, *(len(self.down.number(k)) for k in (0, self.down.count - 1)))
        margins = QMarginsF(28 + 7 * digits, 8, self._right_margin, 35)
        self.box.setGeometry(QRectF(self.rect()).marginsRemoved(margins))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        # pyqtgraph also calls this while it is being constructed.
        if "box" in vars(self):
            self._place_box()

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        painter.fillRect(exposed, self._theme.colour("panel"))
        frame = self._frame()
        painter.fillRect(frame, self._theme.colour("base"))
        if self.pixels is None:
            return
        painter.save()
        painter.setClipRect(frame)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self.smooth)
        corner, next_corner = self.point_of(-0.5, -0.5), self.point_of(0.5, 0.5)
        painter.translate(corner)
        painter.scale(next_corner.x() - corner.x(), next_corner.y() - corner.y())
        painter.drawImage(0, 0, image_of(self.pixels))
        for rows, columns in self.outdated:
            area = QRectF(columns.start, rows.start, len(columns), len(rows))
            painter.fillRect(area, self._theme.colour("base", 110))
        painter.restore()
        self._draw_crosshair(painter, frame)
        painter.restore()

    def _draw_crosshair(self, painter: QPainter, frame: QRectF) -> None:
        if self.crosshair is None:
            return
        cell, (row_role, column_role) = self.crosshair
        at = self.point_of(*cell)
        x, y = at.x(), at.y()
        for role, lines in (
            (row_role, [(frame.left(), y, x - _CLEARING, y), (x + _CLEARING, y, frame.right(), y)]),
            (
                column_role,
                [(x, frame.top(), x, y - _CLEARING), (x, y + _CLEARING, x, frame.bottom())],
            ),
        ):
            painter.setPen(QPen(self._theme.colour(role, 200), 1))
            for x1, y1, x2, y2 in lines:
                if x1 <= x2 and y1 <= y2:
                    painter.drawLine(QLineF(x1, y1, x2, y2))

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        frame = self._frame()
        if frame.isEmpty():
            return
        font = self.font()
        font.setPixelSize(_FONT_PIXELS)
        painter.setFont(font)
        painter.setPen(self._theme.colour("muted"))
        shown = self.box.mapSceneToView(frame).boundingRect()
        rows = (frame.top(), frame.bottom())[:: 1 if self.box.yInverted() else -1]
        across = Ruler(self.across, (shown.left(), shown.right()), (frame.left(), frame.right()))
        down = Ruler(self.down, (shown.top(), shown.bottom()), (rows[0], rows[1]))
        draw_axes(painter, frame, across, down)
        if self.shading:
            draw_colour_bar(painter, frame, self.shading)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        inside = self._frame().contains(event.position())
        self.hovered.emit(
            self._cell_at(self.box.mapSceneToView(event.position())) if inside else None
        )

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit(None)

    def focusInEvent(self, event: Any) -> None:
        super().focusInEvent(event)
        self.focused.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key: Any = event.key()
        if key in _STEP_KEYS:
            self.box.stepped.emit(_STEP_KEYS[key] * stride(event.modifiers()))
        elif key in _END_KEYS:
            self.box.stepped.emit(_END_KEYS[key])
        elif key in _ZOOM_KEYS:
            self.box.zoom(_ZOOM_KEYS[key])
        else:
            event.ignore()
