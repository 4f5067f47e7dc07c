"""Small pieces that the panels and dialogs share."""

from collections.abc import Mapping

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QBoxLayout, QFormLayout, QFrame, QScrollArea, QWidget

from seisvoice_app.gui.controls import holding, row
from seisvoice_app.gui.plain import label

#: Around the contents of each section of the side panel.
MARGINS = (12, 8, 12, 10)


def heading(text: str, *buttons: QWidget) -> QBoxLayout:
    title = label(text.upper(), "heading")
    title.setMinimumHeight(22)
    return row(title, None, *buttons, spacing=2)


def rule() -> QFrame:
    line = QFrame()
    line.setObjectName("rule")
    return line


def scrolling(contents: QWidget) -> QScrollArea:
    area = QScrollArea()
    contents.setObjectName("form")
    area.setWidget(contents)
    area.setWidgetResizable(True)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def fact_sheet(facts: Mapping[str, str]) -> QWidget:
    sheet = QFormLayout()
    sheet.setContentsMargins(0, 0, 0, 0)
    sheet.setHorizontalSpacing(12)
    for name, text in facts.items():
        value = label(text, wrap=True)
        value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        sheet.addRow(label(name, "muted"), value)
    return holding(sheet)
