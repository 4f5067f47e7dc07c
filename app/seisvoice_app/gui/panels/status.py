"""The status bar: what is under the pointer, and how far the computing is."""

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QStatusBar

from seisvoice_app.gui.controls import Meter, holding, row
from seisvoice_app.gui.models.pane import Pane
from seisvoice_app.gui.models.planes import Position
from seisvoice_app.gui.models.readout import describe_position, describe_value
from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.plain import Line, label

_REFRESH_MS = 30
_GAP = "      "


class StatusBar(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._pointer: tuple[Pane, Position] | None = None
        self.readout = Line()
        self.activity = label(role="muted")
        self.meter = Meter()
        self.meter.setFixedWidth(120)
        self.meter.hide()
        parts = (self.readout, 1), self.activity, self.meter
        self.addWidget(holding(row(*parts, spacing=10, margins=(10, 5, 10, 2))), 1)
        self.setSizeGripEnabled(False)
        self._soon = QTimer(self)
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.refresh)
        session.progressed.connect(self._schedule)

    def point(self, pane: Pane, position: Position | None) -> None:
        """Read out a position in a pane. With None, go back to reading out the cursor."""
        self._pointer = None if position is None else (pane, position)
        self._schedule()

    def refresh(self) -> None:
        panes = [pane for pane in self._session.board.panes if pane.shown]
        self.readout.setText(self._read_out(panes) if panes else "")
        working = [pane for pane in panes if not pane.final]
        first = any(self._session.builds.latest(pane.layer) is None for pane in working)
        self.activity.setText("Preparing" if first else "Computing" if working else "")
        self.meter.setVisible(bool(working))
        if working:
            self.meter.reach(None if first else sum(pane.progress for pane in panes) / len(panes))

    def _schedule(self) -> None:
        if not self._soon.isActive():
            self._soon.start(_REFRESH_MS)

    def _read_out(self, panes: list[Pane]) -> str:
        cursor = self._session.cursor
        position = list(cursor.position)
        if self._pointer and self._pointer[0] in panes:
            # The slice may have been stepped under a pointer at rest.
            pane, pointed = self._pointer
            for direction in pane.plane.value:
                position[direction] = min(pointed[direction], cursor.scales[direction].count - 1)
            panes = [other for other in panes if other.plane is pane.plane]
        at = tuple(position)
        values = {pane.layer: describe_value(pane.value_at(at)) for pane in panes}
        named = [f"{self._session.caption(layer)}: {value}" for layer, value in values.items()]
        return _GAP.join(describe_position(cursor, at) + named)
