"""The column beside the data. One column for everything leaves a small screen's width to that."""

from PyQt6.QtWidgets import QStackedWidget, QTabWidget

from seisvoice_app.gui.commands import Commands
from seisvoice_app.gui.controls import column, holding
from seisvoice_app.gui.models.layer import Blend
from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.models.tools import Tool
from seisvoice_app.gui.panels.blend import BlendPanel
from seisvoice_app.gui.panels.display import DisplayPanel
from seisvoice_app.gui.panels.feature_list import FeatureList
from seisvoice_app.gui.panels.interpretation import InterpretationPanel
from seisvoice_app.gui.panels.layer_tree import LayerTree
from seisvoice_app.gui.panels.parameters import ParametersPanel
from seisvoice_app.gui.panels.section import rule
from seisvoice_app.gui.theme import Theme

WIDTH = 300

_PICKING = Tool.TRACK, Tool.PICK, Tool.STICK, Tool.ERASE


class Side(QTabWidget):
    def __init__(self, session: Session, theme: Theme, commands: Commands) -> None:
        super().__init__()
        self.setObjectName("side")
        self.setMinimumWidth(WIDTH)
        self._session = session
        self.layers = LayerTree(session, theme, commands.attributes, commands.for_layer)
        self.parameters = ParametersPanel(session, theme, commands.scan)
        self.display, self.blend = DisplayPanel(session, theme), BlendPanel(session, theme)
        self._pages = QStackedWidget()
        self._pages.addWidget(
            holding(column((self.parameters, 1), rule(), self.display, spacing=0))
        )
        self._pages.addWidget(self.blend)
        self.features = FeatureList(session, theme, commands.new_features, commands.export_feature)
        tools = [commands.tools[tool] for tool in _PICKING]
        self.interpretation = InterpretationPanel(
            session, commands.picking, tools, commands.export_map
        )
        for title, top, rest in (
            ("Layers", self.layers, self._pages),
            ("Interpretation", self.features, self.interpretation),
        ):
            self.addTab(holding(column(top, rule(), (rest, 1), spacing=0), "form"), title)
        session.layers.selection_changed.connect(self._follow_layer)
        session.layers.changed.connect(self._follow_layer)
        session.tools.changed.connect(self._follow_tool)
        session.opened.connect(lambda: self.setCurrentIndex(0))

    def _follow_layer(self) -> None:
        layer = self._session.layers.selected
        self._pages.setCurrentIndex(bool(layer and isinstance(layer.origin, Blend)))

    def _follow_tool(self) -> None:
        if self._session.tools.tool in _PICKING:
            self.setCurrentIndex(1)
