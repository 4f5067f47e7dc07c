"""The few choices that outlast a run."""

from pathlib import Path

from PyQt6.QtCore import QSettings

from seisvoice.engine.folders import settings_folder


class Preferences:
    """Kept in an INI file. Qt reads a damaged one as empty, and leaves an unwritable one alone."""

    def __init__(self) -> None:
        self._settings = QSettings(
            str(settings_folder() / "window.ini"), QSettings.Format.IniFormat
        )

    @property
    def theme(self) -> str:
        return "light" if self._settings.value("theme") == "light" else "dark"

    @theme.setter
    def theme(self, name: str) -> None:
        self._settings.setValue("theme", name)

    @property
    def folder(self) -> Path:
        """Where a file was last opened or exported."""
        return Path(str(self._settings.value("folder", Path.home())))

    @folder.setter
    def folder(self, folder: Path) -> None:
        self._settings.setValue("folder", str(folder))
