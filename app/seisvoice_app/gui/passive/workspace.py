"""The Passive workspace's window."""

from PyQt6.QtGui import QCloseEvent
from PyQt6.QtWidgets import QMainWindow, QMenuBar, QWidget

from seisvoice_app.gui.controls import column, holding, row
from seisvoice_app.gui.models.background import Background
from seisvoice_app.gui.models.preferences import Preferences
from seisvoice_app.gui.panels.section import scrolling
from seisvoice_app.gui.panels.strips import JobStrip, NoticeStrip
from seisvoice_app.gui.passive.desk import Desk
from seisvoice_app.gui.passive.experiment import Experiment
from seisvoice_app.gui.passive.files import Files
from seisvoice_app.gui.passive.steps import Steps
from seisvoice_app.gui.paths import Paths
from seisvoice_app.gui.theme import Theme

_SIDE_WIDTH = 300


class Workspace(QMainWindow):
    """It opens on the demo. Closing it stops its work and keeps its results for the next time."""

    def __init__(
        self, parent: QWidget, background: Background, theme: Theme, preferences: Preferences
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Passive – Seisvoice")
        experiment = self.experiment = Experiment(self, background)
        self.files = Files(self, experiment, Paths(self, preferences))
        self.setMenuBar(menus := QMenuBar(self))
        menus.addMenu(self.files)
        self.desk = Desk(experiment, theme)
        self.steps = Steps(experiment, theme, self.desk, self.files)
        self.side = scrolling(self.steps)
        self.side.setFixedWidth(_SIDE_WIDTH)
        strips = NoticeStrip(experiment.notices, theme), JobStrip(experiment.jobs)
        middle = column(strips[0], (self.desk, 1), strips[1], spacing=0, margins=(4, 4, 4, 4))
        self.setCentralWidget(holding(row(self.side, (middle, 1), spacing=0)))
        self.resize(parent.size())
        background.closed.connect(self.close)
        experiment.generate(0)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.experiment.stop()
