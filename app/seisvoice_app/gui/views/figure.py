"""Any view as a picture for print: on white, finer than the screen, and under a title."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from PyQt6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF, Qt
from PyQt6.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PyQt6.QtWidgets import QApplication

from seisvoice_app.gui.theme import Theme

#: Pixels of a figure for each one of the screen, which makes 288 to the inch.
FINENESS = 3
_SCREEN_DPI = 96
_TITLE_PIXELS = 26


class Drawn(Protocol):
    def size(self) -> QSize: ...

    def draw(self, painter: QPainter) -> None:
        """Paint all of the view, from (0, 0) to its size."""


@dataclass(frozen=True)
class Figure:
    """Titled views, side by side."""

    theme: Theme
    parts: Sequence[tuple[str, Drawn]]

    @property
    def size(self) -> QSize:
        sizes = [view.size() for _, view in self.parts]
        return QSize(sum(s.width() for s in sizes), max(s.height() for s in sizes) + _TITLE_PIXELS)

    def image(self) -> QImage:
        image = QImage(self.size * FINENESS, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            painter.scale(FINENESS, FINENESS)
            self._draw(painter)
        # Set any earlier, this would also enlarge the fonts.
        per_metre = round(FINENESS * _SCREEN_DPI / 0.0254)
        image.setDotsPerMeterX(per_metre)
        image.setDotsPerMeterY(per_metre)
        return image

    def pdf(self) -> bytes:
        """With axes, words and lines as vectors."""
        buffer = QBuffer()
        buffer.open(QBuffer.OpenModeFlag.WriteOnly)
        writer = QPdfWriter(buffer)
        writer.setCreator("Seisvoice")
        writer.setResolution(FINENESS * _SCREEN_DPI)
        exactly = QPageSize.SizeMatchPolicy.ExactMatch
        writer.setPageSize(
            QPageSize(QSizeF(self.size) / _SCREEN_DPI, QPageSize.Unit.Inch, "", exactly)
        )
        writer.setPageMargins(QMarginsF())
        with QPainter(writer) as painter:
            painter.scale(FINENESS, FINENESS)
            painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
            self._draw(painter)
        return buffer.data().data()

    def _draw(self, painter: QPainter) -> None:
        painter.setFont(QApplication.font())
        with self.theme.for_print():
            painter.fillRect(
                QRectF(0, 0, self.size.width(), self.size.height()), self.theme.colour("panel")
            )
            for title, view in self.parts:
                area = QRectF(0, 6, view.size().width(), _TITLE_PIXELS - 6)
                fitted = painter.fontMetrics().elidedText(
                    title, Qt.TextElideMode.ElideMiddle, int(area.width()) - 8
                )
                painter.setPen(self.theme.colour("text"))
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter, fitted)
                painter.save()
                painter.translate(0, _TITLE_PIXELS)
                view.draw(painter)
                painter.restore()
                painter.translate(area.width(), 0)
