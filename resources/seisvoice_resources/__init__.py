"""Icons and themes."""

from pathlib import Path

_FOLDER = Path(__file__).parent

ICONS = _FOLDER / "icons"
THEMES = _FOLDER / "themes"
