"""What all views have in common."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QWidget

from seisvoice_app.gui.controls import Choice, Chooser
from seisvoice_app.gui.models.base import Signal
from seisvoice_app.gui.models.pane import Pane
from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.views.figure import Figure


class View(QFrame):
    """A framed part of the desk, which can be saved as a picture."""

    #: Its menu is wanted, at this place on the screen.
    asked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("pane")

    @property
    def final(self) -> bool:
        """Whether the picture is complete, and true to the parameters."""
        raise NotImplementedError

    def figure(self) -> Figure:
        raise NotImplementedError

    def offer_menu(self, part: QWidget) -> None:
        """Ask for the menu upon a right click on `part`."""
        part.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        part.customContextMenuRequested.connect(lambda at: self.asked.emit(part.mapToGlobal(at)))


class LayerChooser(Chooser):
    """The layer that a pane shows."""

    def __init__(self, session: Session, pane: Pane) -> None:
        super().__init__("Layer")
        self._session, self._pane = session, pane
        self.setMaximumWidth(230)
        self.chosen.connect(self._take)
        session.builds.changed.connect(self._follow)
        session.board.changed.connect(self._follow)

    def _take(self, layer: int) -> None:
        self._session.board.show(self._pane, layer)
        self._session.layers.select(layer)

    def _follow(self) -> None:
        caption = self._session.depictions.caption
        self.offer([Choice(caption(k.id), k.id) for k in self._session.layers], self._pane.layer)
