"""The menu of all attributes, by group."""

import itertools
from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu, QWidget

from seisvoice.engine.registry import Attribute, attributes
from seisvoice_app.gui.models.layer import Layer
from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.plain import menu_text, plain_tip


class AttributeMenu(QMenu):
    """Adds an attribute of whichever layer `target` gives as the menu opens."""

    def __init__(
        self, parent: QWidget, session: Session, target: Callable[[], Layer | None]
    ) -> None:
        super().__init__("Add &attribute", parent)
        self._session = session
        self._target = target
        self._header = QAction(self)
        self._header.setEnabled(False)
        self.addAction(self._header)
        self.addSeparator()
        self.entries: dict[str, QAction] = {}
        for group, members in itertools.groupby(attributes().values(), lambda a: a.group):
            submenu = QMenu(menu_text(group), self)
            submenu.setToolTipsVisible(True)
            self.addAction(submenu.menuAction())
            for attribute in members:
                entry = self.entries[attribute.name] = QAction(menu_text(attribute.title), submenu)
                entry.setToolTip(plain_tip(attribute.summary))
                entry.triggered.connect(partial(self._add, attribute))
                submenu.addAction(entry)
        self.aboutToShow.connect(self._follow)

    def _follow(self) -> None:
        layer = self._target()
        caption = self._session.caption(layer.id) if layer else "nothing"
        short = self.fontMetrics().elidedText(caption, Qt.TextElideMode.ElideMiddle, 260)
        self._header.setText(menu_text(f"Input: {short}"))
        volume = layer and self._session.builds.latest(layer.id)
        gathers = bool(volume and volume.grid.gather_shape)
        for name, attribute in attributes().items():
            if name in self.entries:
                self.entries[name].setEnabled(
                    layer is not None and (attribute.gathers or not gathers)
                )

    def _add(self, attribute: Attribute) -> None:
        if layer := self._target():
            self._session.layers.derive(attribute, layer.id)
