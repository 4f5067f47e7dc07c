"""Icons, themes and ready-made recipes."""

from pathlib import Path

_FOLDER = Path(__file__).parent

ICONS = _FOLDER / "icons"
RECIPES = _FOLDER / "recipes"
THEMES = _FOLDER / "themes"
