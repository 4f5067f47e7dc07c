"""What the window shows before a survey is open."""

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction, QIcon
from PyQt6.QtWidgets import QFrame, QPushButton

from seisvoice_app.gui.controls import column, row
from seisvoice_app.gui.plain import label
from seisvoice_app.gui.theme import Theme
from seisvoice_resources import ICONS


class StartPage(QFrame):
    def __init__(self, theme: Theme, open_file: QAction, open_demo: QAction) -> None:
        super().__init__()
        self.setObjectName("start")
        self.open = QPushButton(" Open a survey…")
        self.open.setProperty("role", "primary")
        self.demo = QPushButton(" Try the demo survey")
        theme.adorn(self.open, "folder-open", "on_accent")
        theme.adorn(self.demo, "play")
        self.open.clicked.connect(open_file.trigger)
        self.demo.clicked.connect(open_demo.trigger)

        logo = label()
        icon = QIcon(str(ICONS / "seisvoice.svg"))
        logo.setPixmap(icon.pixmap(QSize(84, 84), self.devicePixelRatioF()))
        name = label("Seisvoice", "brand")
        promise = label(
            "See faults sharpen as you tune, then export exactly what you saw.", "muted"
        )
        drop = label("or drop a file anywhere in this window", "muted")
        formats = label("SEG-Y  ·  Seismic Unix  ·  ZGY  ·  Zarr  ·  NumPy", "heading")
        for line in (logo, name, promise, drop, formats):
            line.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = row(None, self.open, self.demo, None, spacing=10, margins=(0, 22, 0, 6))
        card = QFrame()
        card.setObjectName("drop")
        parts = logo, name, promise, buttons, drop, row(formats, margins=(0, 22, 0, 0))
        card.setLayout(column(*parts, spacing=8, margins=(72, 48, 72, 36)))
        self.setLayout(column(None, row(None, card, None), None))
