"""The main window: it places the panels and the panes, and ends the work when it closes."""

from functools import partial
from pathlib import Path

from PyQt6.QtCore import QMimeData, Qt
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PyQt6.QtWidgets import QDockWidget, QMainWindow, QSplitter, QStackedWidget, QWidget

from seisvoice_app.gui.commands import Commands
from seisvoice_app.gui.controls import column, holding
from seisvoice_app.gui.files import Files
from seisvoice_app.gui.models.opener import Opening
from seisvoice_app.gui.models.preferences import Preferences
from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.panels.display import DisplayPanel
from seisvoice_app.gui.panels.layer_tree import LayerTree
from seisvoice_app.gui.panels.parameters import ParametersPanel
from seisvoice_app.gui.panels.section import rule
from seisvoice_app.gui.panels.status import StatusBar
from seisvoice_app.gui.panels.strips import JobStrip, NoticeStrip
from seisvoice_app.gui.plain import confirm
from seisvoice_app.gui.theme import Theme
from seisvoice_app.gui.views.board_view import BoardView
from seisvoice_app.gui.views.start_page import StartPage
from seisvoice_app.gui.views.wavenumber_view import WavenumberView
from seisvoice_resources import ICONS

_SIDE_WIDTH = 300
_DESK_SHARES = [7000, 3000]


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Seisvoice")
        self.setWindowIcon(QIcon(str(ICONS / "seisvoice.svg")))
        self.setAcceptDrops(True)
        self._preferences = Preferences()
        session = self.session = Session(self)
        theme = self.theme = Theme(self, self._preferences.theme)
        self.files = Files(self, session, theme, self._preferences)
        commands = self.commands = Commands(self, session, theme, self.files)
        self.addToolBar(commands)
        self.status = StatusBar(session)
        self.setStatusBar(self.status)

        self.start_page = StartPage(theme, commands.open, commands.demo)
        self.board = BoardView(session, theme)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self.wavenumbers = WavenumberView(session.wavenumbers, theme)
        self._desk = QSplitter()
        self._desk.setChildrenCollapsible(False)
        self._desk.addWidget(self.board)
        self._desk.addWidget(self.wavenumbers)
        self._desk.setSizes(_DESK_SHARES)
        self._pages.addWidget(self._desk)
        self.notices, self.jobs = NoticeStrip(session.notices, theme), JobStrip(session.jobs)
        middle = column(self.notices, (self._pages, 1), self.jobs, spacing=0, margins=(0, 0, 4, 0))
        self.setCentralWidget(holding(middle))

        self.layers = LayerTree(
            session, theme, commands.attributes, [commands.export, commands.recipes.save]
        )
        self.parameters = ParametersPanel(session, theme)
        self.display = DisplayPanel(session, theme)
        self._side = self._dock_side_panels()

        self.parameters.reimport.connect(self.files.reimport)
        for view in self.board.views:
            view.pointed.connect(partial(self.status.point, view.pane))
        session.opened.connect(self._show_survey)
        theme.changed.connect(self._remember_theme)

    def _dock_side_panels(self) -> QDockWidget:
        """One column for all three, which leaves a small screen's width to the data."""
        panels = column(self.layers, rule(), (self.parameters, 1), rule(), self.display, spacing=0)
        side = holding(panels, "side")
        side.setMinimumWidth(_SIDE_WIDTH)
        dock = QDockWidget("Layers", self)
        dock.setFeatures(QDockWidget.DockWidgetFeature.NoDockWidgetFeatures)
        dock.setTitleBarWidget(QWidget())
        dock.setWidget(side)
        dock.hide()
        self.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        return dock

    def _show_survey(self) -> None:
        if survey := self.session.layers.survey:
            # Qt takes "[*]" in a title for a placeholder, unless it is doubled.
            self.setWindowTitle(f"{survey.name.replace('[*]', '[*][*]')} – Seisvoice")
        if self._side.isHidden():
            self._side.show()
            self.resizeDocks([self._side], [_SIDE_WIDTH], Qt.Orientation.Horizontal)
        self._pages.setCurrentWidget(self._desk)
        self.board.focus_active()

    def _remember_theme(self) -> None:
        self._preferences.theme = self.theme.name

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _file_in(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (path := _file_in(event.mimeData())):
            # Accepting a move would let the file manager delete the survey.
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self.files.open(Opening(path))

    def closeEvent(self, event: QCloseEvent | None) -> None:
        exporting = any(job.targets and not job.cancel.is_set() for job in self.session.jobs)
        question, loss = "Quit before the export is complete?", "It will leave no file behind."
        if event and exporting and not confirm(self, question, loss, "Quit", "Keep exporting"):
            event.ignore()
        else:
            self.session.close()


def _file_in(data: QMimeData | None) -> Path | None:
    names = [url.toLocalFile() for url in data.urls() if url.isLocalFile()] if data else []
    return Path(names[0]) if names else None
