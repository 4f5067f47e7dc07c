"""The manual, read from the Markdown that is installed with the program."""

from typing import Any

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QImage, QTextCursor, QTextDocument, QTextFrameFormat, QTextTable
from PyQt6.QtWidgets import QDialog, QPushButton, QTextBrowser, QWidget

from seisvoice_app.gui.controls import column, row
from seisvoice_app.gui.theme import Theme
from seisvoice_resources import MANUAL

_WIDTH, _MARGIN = 860, 24
_FONT_PIXELS = 14


class Manual(QDialog):
    def __init__(self, parent: QWidget, theme: Theme) -> None:
        super().__init__(parent)
        self.setWindowTitle("Seisvoice manual")
        self.pages = Pages(theme)
        back, contents = QPushButton("Back"), QPushButton("Contents")
        back.clicked.connect(self.pages.backward)
        back.setEnabled(False)
        self.pages.backwardAvailable.connect(back.setEnabled)
        contents.clicked.connect(self.pages.show_contents)
        for button in (back, contents):
            button.setAutoDefault(False)
        self.setLayout(column(row(back, contents, None), (self.pages, 1), margins=(10, 10, 10, 10)))
        self.setMinimumWidth(_WIDTH + 2 * _MARGIN + 40)
        self.resize(self.minimumWidth(), round(0.9 * parent.height()))
        self.pages.show_contents()


class Pages(QTextBrowser):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        font = self.font()
        font.setPixelSize(_FONT_PIXELS)
        self.setFont(font)
        self.setOpenExternalLinks(True)
        self.sourceChanged.connect(self._dress)

    def show_contents(self) -> None:
        self.setSource(QUrl.fromLocalFile(str(MANUAL / "README.md")))
        self._go_to("the-manual")

    def loadResource(self, kind: int, name: QUrl) -> Any:
        if kind != QTextDocument.ResourceType.ImageResource:
            return super().loadResource(kind, name)
        image, density = (
            QImage(self.source().resolved(name).toLocalFile()),
            self.devicePixelRatioF(),
        )
        if image.width() > _WIDTH:
            image = image.scaledToWidth(
                round(_WIDTH * density), Qt.TransformationMode.SmoothTransformation
            )
            image.setDevicePixelRatio(density)
        return image

    def _dress(self, source: QUrl) -> None:
        """Qt's Markdown has cramped tables, and no anchors on its headings."""
        if (document := self.document()) and (root := document.rootFrame()):
            document.setDocumentMargin(_MARGIN)
            for table in (frame for frame in root.childFrames() if isinstance(frame, QTextTable)):
                look = table.format()
                look.setCellPadding(5)
                look.setBorderCollapse(True)
                look.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                look.setBorderBrush(self._theme.colour("border"))
                table.setFormat(look)
        self._go_to(source.fragment())

    def _go_to(self, anchor: str) -> None:
        block = document.begin() if anchor and (document := self.document()) else None
        while block is not None and block.isValid():
            if (
                block.blockFormat().headingLevel()
                and block.text().lower().replace(" ", "-") == anchor
            ):
                self.moveCursor(QTextCursor.MoveOperation.End)
                self.setTextCursor(QTextCursor(block))
                return
            block = block.next()
