"""The panes, in two rows that can be resized."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QSplitter

from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.theme import Theme
from seisvoice_app.gui.views.gather_view import GatherView
from seisvoice_app.gui.views.pane_view import PaneView

# Splitters scale the sizes that they are given, so these are only proportions.
_EVEN = [5000, 5000]
_MORE_FOR_MAPS = [4500, 5500]
_MORE_FOR_GATHERS = [3800, 0, 6200]


class BoardView(QSplitter):
    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._board = session.board
        self._arrangement: object = None
        self.views = [PaneView(session, pane, theme) for pane in self._board.panes]
        self._rows = {QSplitter(): self.views[:2], QSplitter(): self.views[2:]}
        self.setChildrenCollapsible(False)
        for splitter, views in self._rows.items():
            self.addWidget(splitter)
            splitter.setChildrenCollapsible(False)
            for view in views:
                splitter.addWidget(view)
        self.gathers = GatherView(session, theme)
        self.addWidget(self.gathers)
        self._board.changed.connect(self._follow)

    def focus_active(self) -> None:
        """Send the keys to the active pane."""
        self.views[self._board.panes.index(self._board.active)].canvas.setFocus()

    def _follow(self) -> None:
        for splitter, views in self._rows.items():
            for view in views:
                view.setVisible(view.pane.shown)
            splitter.setVisible(any(view.pane.shown for view in views))
        self.gathers.setVisible(self._board.arrangement.gathers and not self._board.maximised)
        if self._board.arrangement is not self._arrangement:
            self._arrangement = self._board.arrangement
            maps = all(self._arrangement.places) and not self._arrangement.steps
            sizes = [*(_MORE_FOR_MAPS if maps else _EVEN), 0]
            self.setSizes(_MORE_FOR_GATHERS if self._arrangement.gathers else sizes)
            for splitter in self._rows:
                splitter.setSizes(_EVEN)
