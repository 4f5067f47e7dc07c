"""cmap finds its colour maps through data files, and imports them by name."""

from PyInstaller.utils.hooks import collect_all

datas, binaries, hiddenimports = collect_all("cmap")
