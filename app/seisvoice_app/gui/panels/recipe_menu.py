"""The menu that applies recipes, and saves a layer's steps as one."""

from functools import partial
from pathlib import Path

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFileDialog, QMenu, QWidget

from seisvoice_app.gui.models.preferences import Preferences
from seisvoice_app.gui.models.recipes import Recipes
from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.plain import menu_text, plain_tip

_FILTERS = "Recipes (*.toml);;All files (*)"


class RecipeMenu(QMenu):
    def __init__(self, window: QWidget, session: Session, preferences: Preferences) -> None:
        super().__init__("&Recipes", window)
        self._window, self._session, self._preferences = window, session, preferences
        self.recipes = Recipes(session)
        self.entries: dict[str, QAction] = {}
        self.from_file = QAction("Apply recipe from a &file…", self)
        self.from_file.triggered.connect(self._choose)
        self.save = QAction("&Save the layer's steps as a recipe…", self)
        self.save.triggered.connect(self._save)
        self._divider = self.addSeparator()
        self.addActions([self.from_file, self.save])
        self.setToolTipsVisible(True)
        self.recipes.listed.connect(self._list)

    def _list(self) -> None:
        for recipe in self.recipes.ready_made:
            entry = self.entries[recipe.path.stem] = QAction(menu_text(recipe.title), self)
            entry.setToolTip(plain_tip(recipe.description))
            entry.triggered.connect(partial(self._apply, recipe.path))
            self.insertAction(self._divider, entry)

    def _apply(self, path: Path) -> None:
        self.recipes.apply(path)

    def _choose(self) -> None:
        folder = str(self._preferences.folder)
        name, _ = QFileDialog.getOpenFileName(self._window, "Apply a recipe", folder, _FILTERS)
        if name:
            self._apply(Path(name))

    def _save(self) -> None:
        if (layer := self._session.layers.selected) is None:
            return
        usual = self._preferences.folder / f"{layer.attribute.name if layer.attribute else 'open'}"
        name, _ = QFileDialog.getSaveFileName(
            self._window, "Save the steps as a recipe", f"{usual}.toml", _FILTERS
        )
        if name:
            # The dialog has asked about replacing the name that was typed, and about no other.
            typed = name.lower().endswith(".toml")
            self.recipes.save(layer.id, Path(name if typed else f"{name}.toml"), overwrite=typed)
