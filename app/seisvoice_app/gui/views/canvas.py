"""A slice with its axes, its colour bar and the cursor's lines."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QMarginsF, QPointF, QRect, QRectF, Qt
from PyQt6.QtGui import QKeyEvent, QMouseEvent, QPainter, QPen, QPixmap, QResizeEvent, QTransform
from PyQt6.QtWidgets import QGraphicsView

from seisvoice.engine.blocks import Block
from seisvoice_app.gui.models.base import Signal
from seisvoice_app.gui.models.cuts import Region
from seisvoice_app.gui.models.painting import Painting, Pixels
from seisvoice_app.gui.models.planes import Scale
from seisvoice_app.gui.models.zooms import Zoom
from seisvoice_app.gui.theme import Theme
from seisvoice_app.gui.views.rulers import Ruler, draw_axes, draw_legends
from seisvoice_app.gui.views.sheet import Sheet
from seisvoice_app.gui.views.strokes import Strokes
from seisvoice_app.gui.views.viewbox import SliceBox, stride

_FONT_PIXELS = 11
_FEWEST_CELLS = 4
_STEP_KEYS = {Qt.Key.Key_Right: 1, Qt.Key.Key_Up: 1, Qt.Key.Key_Left: -1, Qt.Key.Key_Down: -1}
_END_KEYS = {Qt.Key.Key_Home: -(2**30), Qt.Key.Key_End: 2**30}
_ZOOM_KEYS = {Qt.Key.Key_Plus: 1, Qt.Key.Key_Equal: 1, Qt.Key.Key_Minus: -1}
# The cursor's lines leave its own point clear, which is where people look.
_CLEARING = 7
_FAR = 2**26


class Crosshair(NamedTuple):
    """The cursor's cell, and the theme's roles for the lines through it."""

    row: float
    column: float
    row_role: str
    column_role: str


@dataclass(frozen=True)
class Dressing:
    """What goes with the pixels. `outdated` regions still show an older slice, and are dimmed.

    With `swipe`, a second sheet covers what lies right of that share of the width.
    """

    paintings: tuple[Painting, ...] = ()
    smooth: bool = True
    outdated: tuple[frozenset[Region], ...] = ()
    crosshair: Crosshair | None = None
    outline: Region | None = None
    swipe: float | None = None


class Canvas(pg.GraphicsView):  # type: ignore[misc]
    """`box` maps line numbers and z to the screen, and can hold any pyqtgraph item.

    The picture and its frame are kept in a pixmap behind the scene. As items they would cost
    dozens of calls into Python for each repaint, every one a wait for the GIL.
    """

    #: The (row, column) under the pointer, or None.
    hovered = Signal(object)
    picked = Signal(object)
    #: The divider was dragged to this share of the width.
    swiped = Signal(float)
    focused = Signal()

    def __init__(
        self, theme: Theme, across: Scale, down: Scale, *, colour_bar: bool = True
    ) -> None:
        super().__init__(background=None)
        self._colour_bar = colour_bar
        self._theme = theme
        self.across, self.down = across, down
        self.dressing = Dressing()
        #: Draws on top of the picture, whenever that is drawn.
        self.annotate: Callable[[QPainter], None] = lambda painter: None
        self._sheets = Sheet(theme), Sheet(theme)
        self.strokes, self._swiping = Strokes(self), False
        self._backdrop = QPixmap()
        self._frame_stale = self._picture_stale = True
        self.box = SliceBox()
        self.addItem(self.box)
        self.box.picked.connect(self._pick)
        self.box.sigTransformChanged.connect(self.redraw)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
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
        limits: dict[str, float | None] = {}
        for name, scale in (("x", across), ("y", down)):
            # A map in true proportions has to show some of the void beside it.
            limits[f"{name}Min"], limits[f"{name}Max"] = (None, None) if aspect else scale.edges
            limits[f"min{name.upper()}Range"] = min(_FEWEST_CELLS, scale.count) * scale.axis.step
        self.box.setLimits(**limits)
        self._place_box()
        self.redraw()

    @property
    def zoom(self) -> Zoom:
        (left, right), (low, high) = self.box.viewRange()
        return (left, right), (low, high)

    def leave_room(self, colour_bar: bool) -> None:
        self._colour_bar = colour_bar
        self._place_box()

    def look_at(self, zoom: Zoom) -> None:
        self.box.setRange(xRange=zoom[0], yRange=zoom[1], padding=0)

    def display(self, pixels: Pixels, sheet: int = 0) -> None:
        """Call again whenever the array's contents change."""
        self._sheets[sheet].raster.take(pixels)
        self._redraw_picture()

    def wiggle(self, traces: Block | None, sheet: int = 0, *, keep_pixels: bool = False) -> None:
        """Draw these (row, trace) as wiggles. ±1 reaches the next trace."""
        self._sheets[sheet].traces, self._sheets[sheet].keeps_pixels = traces, keep_pixels
        self._redraw_picture()

    def dress(self, dressing: Dressing) -> None:
        """Repaint no more than has changed: a step in one pane only moves a line in the others."""
        before = self.dressing
        old = self._lines() if dressing.crosshair != before.crosshair else None
        self.dressing = dressing
        if dressing.paintings != before.paintings:
            self.redraw()
        if replace(dressing, crosshair=None) != replace(before, crosshair=None):
            self._redraw_picture()
        if old is not None:
            for line, _ in old + self._lines():
                self.viewport().update(line.adjusted(-1, -1, 1, 1))

    def redraw(self) -> None:
        self._frame_stale = True
        self.viewport().update()

    def _redraw_picture(self) -> None:
        self._picture_stale = True
        self.viewport().update(self.box.geometry().toAlignedRect())

    def point_of(self, row: float, column: float) -> QPointF:
        """Where a cell's centre is in this widget."""
        at = QPointF(self.across.axis.value_at(column), self.down.axis.value_at(row))
        return QPointF(self.box.mapViewToScene(at))

    def _whole(self) -> QRectF:
        """The slice in this widget, from its first cell's corner. A map's height is negative."""
        last = self.point_of(self.down.count - 0.5, self.across.count - 0.5)
        return QRectF(self.point_of(-0.5, -0.5), last)

    @property
    def cells(self) -> QTransform:
        """From a picture's (column, row) to this widget."""
        first, second = self.point_of(0, 0), self.point_of(1, 1)
        return QTransform(
            second.x() - first.x(), 0, 0, second.y() - first.y(), first.x(), first.y()
        )

    @property
    def frame(self) -> QRectF:
        """The part of the box that the survey fills."""
        return QRectF(self._whole().normalized().intersected(self.box.geometry()))

    def _cell_at(self, at: QPointF) -> tuple[int, int]:
        return self.down.axis.nearest(at.y()), self.across.axis.nearest(at.x())

    def _pick(self, at: QPointF) -> None:
        if self.frame.contains(self.box.mapViewToScene(at)):
            self.picked.emit(self._cell_at(at))

    def _place_box(self) -> None:
        digits = max(4, *(len(self.down.number(k)) for k in (0, self.down.count - 1)))
        margins = QMarginsF(28 + 7 * digits, 8, 78 if self._colour_bar else 20, 35)
        self.box.setGeometry(QRectF(self.rect()).marginsRemoved(margins))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        # pyqtgraph also calls this while it is being constructed.
        if "box" in vars(self):
            self._place_box()

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        frame, density = self.frame, self.devicePixelRatioF()
        if self._backdrop.size() != self.size() * density:
            self._backdrop = QPixmap(self.size() * density)
            self._backdrop.setDevicePixelRatio(density)
            self._frame_stale = True
        if self._frame_stale:
            self._backdrop.fill(self._theme.colour("panel"))
        if (self._frame_stale or self._picture_stale) and not frame.isEmpty():
            with QPainter(self._backdrop) as behind:
                if self._frame_stale:
                    self._draw_frame(behind, frame)
                self._draw_picture(behind, frame)
        self._frame_stale = self._picture_stale = False
        painter.drawPixmap(0, 0, self._backdrop)
        for line, role in self._lines():
            painter.fillRect(line, self._theme.colour(role))

    def draw(self, painter: QPainter) -> None:
        """All but the cursor's lines, afresh."""
        self._draw_frame(painter, self.frame)
        self._draw_picture(painter, self.frame)

    def _draw_frame(self, painter: QPainter, frame: QRectF) -> None:
        border = self._theme.colour("border")
        painter.fillRect(frame.toRect().adjusted(-1, -1, 1, 1), border)
        self._use_font(painter)
        painter.setPen(self._theme.colour("muted"))
        shown = self.box.mapSceneToView(frame).boundingRect()
        rows = (frame.top(), frame.bottom())[:: 1 if self.box.yInverted() else -1]
        across = Ruler(self.across, (shown.left(), shown.right()), (frame.left(), frame.right()))
        down = Ruler(self.down, (shown.top(), shown.bottom()), (rows[0], rows[1]))
        draw_axes(painter, frame, across, down)
        legends = [legend for painting in self.dressing.paintings for legend in painting.legends]
        draw_legends(painter, frame, legends, border)

    def _use_font(self, painter: QPainter) -> None:
        font = self.font()
        font.setPixelSize(_FONT_PIXELS)
        painter.setFont(font)

    def _draw_picture(self, painter: QPainter, frame: QRectF) -> None:
        whole, dressing, divider = self._whole(), self.dressing, self._divider()
        painter.fillRect(frame.toRect(), self._theme.colour("base"))
        left, right = QRectF(frame), QRectF(frame)
        left.setRight(divider or frame.right())
        right.setLeft(left.right())
        outdated = [*dressing.outdated, frozenset(), frozenset()]
        for sheet, part, old in zip(self._sheets, (left, right), outdated, strict=False):
            if not part.isEmpty():
                painter.setClipRect(part.toRect())
                sheet.draw(painter, whole, frame, dressing.smooth, old)
        painter.setClipRect(frame.toRect())
        if dressing.outline:
            rows, columns = dressing.outline
            first = self.point_of(rows.start - 0.5, columns.start - 0.5)
            painter.setPen(QPen(self._theme.colour("accent"), 2))
            painter.drawRect(QRectF(first, self.point_of(rows.stop - 0.5, columns.stop - 0.5)))
        self._use_font(painter)
        self.annotate(painter)
        if divider is not None:
            self._draw_divider(painter, frame, divider)

    def _draw_divider(self, painter: QPainter, frame: QRectF, x: float) -> None:
        colour = self._theme.colour("accent")
        painter.fillRect(QRectF(x - 1, frame.top(), 2, frame.height()), colour)
        if not self._theme.printing:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(colour)
            painter.drawRoundedRect(QRectF(x - 5, frame.center().y() - 18, 10, 36), 5, 5)

    def _divider(self) -> float | None:
        frame, share = self.frame, self.dressing.swipe
        return None if share is None else math.floor(frame.left() + share * frame.width())

    def _lines(self) -> list[tuple[QRect, str]]:
        """The four arms of the crosshair, each with its colour's role."""
        if (crosshair := self.dressing.crosshair) is None:
            return []
        at, frame = self.point_of(crosshair.row, crosshair.column), self.frame.toRect()
        x, y = math.floor(at.x()), math.floor(at.y())
        arms = (
            (QRect(x - _CLEARING - _FAR, y, _FAR, 1), crosshair.row_role),
            (QRect(x + _CLEARING + 1, y, _FAR, 1), crosshair.row_role),
            (QRect(x, y - _CLEARING - _FAR, 1, _FAR), crosshair.column_role),
            (QRect(x, y + _CLEARING + 1, 1, _FAR), crosshair.column_role),
        )
        return [(arm & frame, role) for arm, role in arms]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._swiping = event.button() == Qt.MouseButton.LeftButton and self._on_divider(event)
        if not (self._swiping or self._struck(event)):
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._struck(event):
            super().mouseDoubleClickEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        swiped, self._swiping = self._swiping, False
        if not (swiped or self._struck(event)):
            super().mouseReleaseEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        frame, at, shapes = self.frame, event.position(), Qt.CursorShape
        if self._swiping:
            self.swiped.emit(min(max((at.x() - frame.left()) / frame.width(), 0.01), 0.99))
        elif not self._struck(event):
            super().mouseMoveEvent(event)
        self.viewport().setCursor(
            shapes.SplitHCursor if self._on_divider(event) else shapes.CrossCursor
        )
        self.hovered.emit(
            self._cell_at(self.box.mapSceneToView(at)) if frame.contains(at) else None
        )

    def _on_divider(self, event: QMouseEvent) -> bool:
        divider = self._divider()
        return divider is not None and abs(event.position().x() - divider) <= _CLEARING

    def _struck(self, event: QMouseEvent) -> bool:
        return self.strokes.armed and self.strokes.take(
            event, self.cells, (self.down.count, self.across.count)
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
