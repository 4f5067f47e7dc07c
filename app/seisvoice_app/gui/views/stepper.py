"""Choosing a slice: by its number, by a slider, or one step at a time."""

import math

from PyQt6.QtCore import QPoint, Qt
from PyQt6.QtWidgets import QLineEdit, QToolTip, QWidget

from seisvoice_app.gui.controls import Slider, holding, row
from seisvoice_app.gui.models.cursor import Cursor
from seisvoice_app.gui.models.planes import Direction
from seisvoice_app.gui.plain import plain_tip
from seisvoice_app.gui.theme import Theme


class Stepper(QWidget):
    """Moves the cursor along one direction."""

    def __init__(self, cursor: Cursor, theme: Theme, direction: Direction) -> None:
        super().__init__()
        self.setObjectName("stepper")
        self._cursor = cursor
        self._direction = direction
        self.number = QLineEdit()
        self.number.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.number.editingFinished.connect(self._go_to_typed)
        self.slider = Slider("Slice")
        self.slider.setMinimumWidth(70)
        self.slider.valueChanged.connect(lambda index: cursor.move({self._direction: index}))
        self.back = theme.button("caret-left", "Previous")
        self.forward = theme.button("caret-right", "Next")
        for button, steps in ((self.back, -1), (self.forward, 1)):
            button.setAutoRepeat(True)
            button.clicked.connect(lambda _, steps=steps: cursor.step(self._direction, steps))
        self._moving = holding(row(self.back, (self.slider, 1), self.forward, spacing=1))
        box = row(self.number, (self._moving, 1), spacing=1)
        box.addStretch(0)
        self.setLayout(box)
        cursor.moved.connect(self._follow)

    def steer(self, direction: Direction) -> None:
        """Take up a direction, or the same one on a new survey."""
        self._direction = direction
        scale = self._cursor.scales[direction]
        ends = scale.text(0), scale.text(scale.count - 1)
        self.number.setAccessibleName(scale.title)
        self.number.setToolTip(plain_tip(f"{scale.name} {ends[0]} to {ends[1]}"))
        texts = ("0000", *ends, scale.text(min(1, scale.count - 1)))
        self.number.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, texts)) + 20)
        self._moving.setVisible(scale.count > 1)
        self.number.setEnabled(scale.count > 1)
        self._follow()

    def _follow(self) -> None:
        scale, index = self._cursor.scales[self._direction], self._cursor.position[self._direction]
        self.slider.place(index, scale.count - 1)
        self.number.setText(scale.text(index))

    def _go_to_typed(self) -> None:
        scale = self._cursor.scales[self._direction]
        try:
            value = float(self.number.text().removesuffix(scale.unit))
        except ValueError:
            value = math.nan
        if math.isfinite(value):
            self._cursor.move({self._direction: scale.nearest(value)})
        else:
            remedy = f"Type a number from {scale.number(0)} to {scale.number(scale.count - 1)}."
            QToolTip.showText(self.mapToGlobal(QPoint(0, self.height())), remedy, self)
        self._follow()
