"""The window's actions, and the menus and toolbar that hold them."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction, QActionGroup
from PyQt6.QtWidgets import QMainWindow, QMenu, QMenuBar, QToolBar, QToolButton, QWidget

from seisvoice_app.gui.controls import holding, row
from seisvoice_app.gui.dialogs.shortcuts import ShortcutsDialog
from seisvoice_app.gui.files import Files
from seisvoice_app.gui.models.planes import Direction
from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.panels.attribute_menu import AttributeMenu
from seisvoice_app.gui.panels.recipe_menu import RecipeMenu
from seisvoice_app.gui.plain import label, plain_tip
from seisvoice_app.gui.theme import Theme
from seisvoice_app.gui.views.stepper import Stepper

_MOST_ARRANGEMENTS = 5


class Commands(QToolBar):
    def __init__(self, window: QMainWindow, session: Session, theme: Theme, files: Files) -> None:
        super().__init__("Toolbar", window)
        self._session = session
        self._theme = theme
        self._all: list[QAction] = []
        board, make = session.board, self._action
        self.open = make("&Open…", "Ctrl+O", "folder-open", files.choose)
        self.open_with = make("Open with o&ptions…", "Ctrl+Shift+O", "", files.choose_with_options)
        self.demo = make("Open the &demo survey", "", "", files.open_demo)
        self.add_file = make("Add a &volume as a layer…", "", "", files.choose_beside)
        self.export = make("&Export…", "Ctrl+E", "export", files.export)
        self.quit = make("&Quit", "Ctrl+Q", "", window.close)
        self.attributes = AttributeMenu(window, session)
        self.recipes = RecipeMenu(window, session, files.preferences)
        self.arrangements = [
            make("", str(k + 1), "", partial(self._arrange, k)) for k in range(_MOST_ARRANGEMENTS)
        ]
        group = QActionGroup(self)
        for action in self.arrangements:
            action.setCheckable(True)
            group.addAction(action)
        self.maximise = make(
            "&Maximise the pane", "M", "", lambda: board.maximise(not board.maximised)
        )
        self.fit = make("&Fit", "F", "frame-corners", board.fit, "Show whole slices")
        self.box = make(
            "Tune in a &box", "B", "selection", self._switch_box, "Compute only inside a box"
        )
        self.box.setCheckable(True)
        self.box.setIconText("Box")
        self.release = make("&Whole slices again", "Esc", "", board.release)
        self._switches = {
            "crosshair": self._switch("crosshair", "&Crosshair", "C", "crosshair"),
            "smooth": self._switch("smooth", "&Smooth between samples", "S"),
            "true_maps": self._switch("true_maps", "Maps in true &proportions", "P"),
        }
        self.theme = make("Dark or light &theme", "Ctrl+T", "circle-half", self._switch_theme)
        self.shortcuts = make("&Shortcuts", "F1", "keyboard", self._list_shortcuts)
        self._gather_steppers: dict[Direction, tuple[QAction | None, Stepper]] = {}
        window.setMenuBar(self._menus(window))
        self._fill()
        board.changed.connect(self._follow)
        self._follow()

    def _action(
        self, text: str, keys: str, glyph: str, act: Callable[[], object], tip: str = ""
    ) -> QAction:
        action = QAction(text, self)
        action.setShortcut(keys)
        action.triggered.connect(lambda: act())
        if glyph:
            self._theme.adorn(action, glyph)
            action.setToolTip(plain_tip(f"{tip or action.iconText().rstrip('…')} ({keys})"))
        self._all.append(action)
        return action

    def _switch(self, name: str, text: str, keys: str, glyph: str = "") -> QAction:
        board = self._session.board
        action = self._action(
            text, keys, glyph, lambda: board.draw(**{name: not getattr(board.drawing, name)})
        )
        action.setCheckable(True)
        action.setIconVisibleInMenu(False)
        return action

    def _menus(self, window: QWidget) -> QMenuBar:
        bar = QMenuBar(window)
        opening = [self.open, self.open_with, self.demo]
        viewing = [self.maximise, self.fit, self.box, self.release]
        menus = {
            "&File": [opening, [self.add_file, self.export], [self.quit]],
            "&View": [self.arrangements, viewing, [*self._switches.values()], [self.theme]],
            "&Help": [[self.shortcuts]],
        }
        for title, groups in menus.items():
            menu = QMenu(title, bar)
            for group in groups:
                menu.addActions(group)
                menu.addSeparator()
            bar.addMenu(menu)
        self.attributes.setTitle("&Attributes")
        bar.insertMenu(bar.actions()[1], self.attributes)
        bar.insertMenu(bar.actions()[2], self.recipes)
        return bar

    def _fill(self) -> None:
        self.setMovable(False)
        self.setIconSize(QSize(16, 16))
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.open.setIconText("Open")
        self.export.setIconText("Export")
        self.addAction(self.open)
        self._openers = [
            self._opener("Add attribute", "plus-circle", self.attributes),
            self._opener("Recipes", "magic-wand", self.recipes),
        ]
        self.addAction(self.export)
        self._with_survey = [self.fit, self.box, self._switches["crosshair"]]
        for group in (self.arrangements, self._with_survey[:]):
            self._with_survey += filter(None, [self.addSeparator()])
            self.addActions(group)
        for direction in (Direction.OFFSET, Direction.AZIMUTH):
            stepper = Stepper(self._session.cursor, self._theme, direction)
            stepper.setFixedWidth(160)
            titled = row(label(direction.name.capitalize()), stepper, margins=(10, 0, 0, 0))
            holder = holding(titled)
            holder.setFixedWidth(holder.sizeHint().width())
            self._gather_steppers[direction] = self.addWidget(holder), stepper
        self.addWidget(holding(row(None)))
        self.addActions([self.theme, self.shortcuts])
        for action in (self.theme, self.shortcuts, self.fit, self._switches["crosshair"]):
            if isinstance(button := self.widgetForAction(action), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)

    def _opener(self, text: str, glyph: str, menu: QMenu) -> QToolButton:
        button = QToolButton()
        button.setText(text)
        button.setToolButtonStyle(self.toolButtonStyle())
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._theme.adorn(button, glyph)
        self.addWidget(button)
        return button

    def _follow(self) -> None:
        board, ready = self._session.board, self._session.layers.survey is not None
        for action in (self.add_file, self.export, self.maximise):
            action.setEnabled(ready)
        for action in self._with_survey:
            action.setVisible(ready)
        for widget in (*self._openers, self.attributes, self.recipes):
            widget.setEnabled(ready)
        self.box.setChecked(board.drawing.boxing or board.box is not None)
        self.release.setEnabled(self.box.isChecked())
        for name, action in self._switches.items():
            action.setChecked(getattr(board.drawing, name))
            action.setEnabled(ready)
        for k, action in enumerate(self.arrangements):
            action.setVisible(ready and k < len(board.arrangements))
            if action.isVisible():
                arrangement = board.arrangements[k]
                action.setText(arrangement.title)
                action.setToolTip(plain_tip(f"{arrangement.tip} ({k + 1})"))
                action.setChecked(arrangement is board.arrangement)
                self._theme.adorn(action, arrangement.glyph)
        for direction, (holder, stepper) in self._gather_steppers.items():
            stepper.steer(direction)
            if holder:
                holder.setVisible(self._session.cursor.scales[direction].count > 1)

    def _switch_box(self) -> None:
        board = self._session.board
        if board.box or board.drawing.boxing:
            board.release()
        else:
            board.draw(boxing=True)

    def _arrange(self, number: int) -> None:
        self._session.board.arrange(self._session.board.arrangements[number])

    def _switch_theme(self) -> None:
        self._theme.use("light" if self._theme.name == "dark" else "dark")

    def _list_shortcuts(self) -> None:
        dialog = ShortcutsDialog(self, self._all)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
