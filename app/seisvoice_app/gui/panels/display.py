"""How the selected layer is drawn. Nothing here computes anything again."""

import functools
import math
from typing import Any

import numpy as np
from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QIcon, QPixmap
from PyQt6.QtWidgets import QLineEdit, QToolButton, QWidget
from superqt import QRangeSlider

from seisvoice_app.gui.controls import Choice, Chooser, column, row
from seisvoice_app.gui.models.colours import COLOUR_MAPS, Limits, colour_table
from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.models.wording import title_of, value_text
from seisvoice_app.gui.panels.section import MARGINS, heading
from seisvoice_app.gui.plain import label, plain_tip, tell
from seisvoice_app.gui.theme import Theme
from seisvoice_app.gui.views.raster import image_of

_SWATCH = QSize(56, 12)
_STOPS = 400
_LARGEST = 1e37  # Limits are used as float32.


class DisplayPanel(QWidget):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self._limits: Limits = (0, 1)
        self._extent: Limits = (0, 1)
        self._swatch = functools.cache(_swatch)
        self.component = Chooser("Component")
        self.component.chosen.connect(self._take_component)
        self.colours = Chooser("Colour map")
        self.colours.setIconSize(_SWATCH)
        self.colours.chosen.connect(lambda name: self._restyle(colours=name, reverse=False))
        self.reverse = theme.button("arrows-left-right", "Reverse the colour map")
        self.reverse.setCheckable(True)
        self.reverse.clicked.connect(
            lambda on: self._restyle(colours=self.colours.value, reverse=on)
        )
        self.automatic = QToolButton()
        self.automatic.setText("Auto limits")
        self.automatic.setToolTip(plain_tip("Take the limits from a fixed sample of traces"))
        self.automatic.setCheckable(True)
        self.automatic.clicked.connect(
            lambda on: self._restyle(limits=None if on else self._limits)
        )
        self.low, self.high = QLineEdit(), QLineEdit()
        for entry, name in ((self.low, "Lower limit"), (self.high, "Upper limit")):
            entry.setAccessibleName(name)
            entry.setToolTip(name)
            entry.setFixedWidth(70)
            entry.setAlignment(Qt.AlignmentFlag.AlignCenter)
            entry.editingFinished.connect(self._take_typed)
        self.slider = QRangeSlider(Qt.Orientation.Horizontal)  # type: ignore[no-untyped-call]
        self.slider.setRange(0, _STOPS)
        self.slider.valueChanged.connect(self._take_slid)
        self.problem = label(role="error", wrap=True)
        self.problem.hide()
        parts = (
            heading("Display", self.automatic),
            self.component,
            row((self.colours, 1), self.reverse, spacing=4),
            row(self.low, (self.slider, 1), self.high),
            self.problem,
        )
        self.setLayout(column(*parts, margins=MARGINS))
        session.layers.selection_changed.connect(self._follow)
        session.builds.changed.connect(self._follow)

    def _follow(self) -> None:
        layer, builds = self._session.layers.selected, self._session.builds
        if layer is None:
            return
        style, volume, spread = layer.style, builds.latest(layer.id), builds.spread(layer.id)
        names = volume.components if volume else ()
        components = [Choice(title_of(name), k) for k, name in enumerate(names)]
        self.component.offer(components, builds.component(layer.id))
        self.component.setVisible(bool(names))
        used, reverse = builds.colours(layer.id)
        titles = COLOUR_MAPS | {used: COLOUR_MAPS.get(used) or title_of(used.rpartition(":")[2])}
        maps = [
            Choice(t, name, self._swatch(name, reverse and name == used))
            for name, t in titles.items()
        ]
        self.colours.offer(maps, used)
        self.reverse.setChecked(reverse)
        self.automatic.setChecked(style.limits is None)
        for control in (self.low, self.high, self.slider, self.automatic):
            control.setEnabled(spread is not None)
        if spread:
            self._show_limits(style.limits or spread.limits, spread.extent)
        else:
            self.low.clear()
            self.high.clear()

    def _show_limits(self, limits: Limits, extent: Limits) -> None:
        if limits != self._limits or not self.low.text():
            for entry, limit in zip((self.low, self.high), limits, strict=True):
                entry.setText(_limit_text(limit))
            tell(self.problem, "")
        self._limits, self._extent = limits, extent
        low, high = (round(float(np.interp(limit, extent, (0, _STOPS)))) for limit in limits)
        self.slider.blockSignals(True)
        self.slider.setValue((min(low, _STOPS - 1), max(high, min(low + 1, _STOPS))))
        self.slider.blockSignals(False)

    def _take_component(self, component: int) -> None:
        """Colours chosen for one voice suit the next, but a dip's do not suit an azimuth."""
        if layer := self._session.layers.selected:
            builds = self._session.builds
            looks = builds.looks(layer.id)
            alike = looks[component] == looks[builds.component(layer.id)]
            colours = layer.style.colours if alike else None
            self._restyle(component=component, colours=colours, limits=None)

    def _take_slid(self, stops: tuple[int, int]) -> None:
        least, most = self._extent
        digits = 3 - math.floor(math.log10(most - least))
        low, high = (round(least + (most - least) * stop / _STOPS, digits) for stop in stops)
        if self._limits[0] == -self._limits[1]:
            # Zero must keep its colour, so the handle that did not move mirrors the other.
            moved = low if abs(low - self._limits[0]) > abs(high - self._limits[1]) else high
            low, high = -abs(moved), abs(moved)
        if low < high:
            self._restyle(limits=(low, high))

    def _take_typed(self) -> None:
        if not (self.low.isModified() or self.high.isModified()):
            return
        try:
            low, high = float(self.low.text()), float(self.high.text())
        except ValueError:
            low = high = math.nan
        if -_LARGEST < low < high < _LARGEST and high - low > 1 / _LARGEST:
            tell(self.problem, "")
            self._restyle(limits=(low, high))
        else:
            tell(self.problem, "Type two numbers, with the lower limit on the left.")

    def _restyle(self, **changes: Any) -> None:
        if layer := self._session.layers.selected:
            self._session.layers.restyle(layer.id, **changes)


def _limit_text(limit: float) -> str:
    return f"{limit:.3g}" if abs(limit) >= 1e6 else value_text(float(limit), 5)


def _swatch(name: str, reverse: bool) -> QIcon:
    ramp = np.tile(colour_table(name, reverse), (256 * _SWATCH.height() // _SWATCH.width(), 1))
    pixmap: QPixmap = QPixmap.fromImage(image_of(ramp).copy())
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
