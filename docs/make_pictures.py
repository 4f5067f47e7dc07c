"""Remake the pictures of the window in docs/images, from the synthetic demo survey."""

import os
import tempfile
from pathlib import Path

from PyQt6.QtCore import QEventLoop
from PyQt6.QtWidgets import QApplication, QWidget

import seisvoice as sv
from seisvoice.synthetic.demo import demo_path
from seisvoice_app.gui.application import application
from seisvoice_app.gui.dialogs.importing import ImportDialog
from seisvoice_app.gui.models.opener import Opening
from seisvoice_app.gui.start import running_window, settle
from seisvoice_app.gui.window import Window

IMAGES = Path(__file__).parent / "images"


def save(widget: QWidget, name: str) -> None:
    QApplication.processEvents()
    # For PNG, a quality of 0 is the strongest compression, and loses nothing.
    if not widget.grab().save(str(IMAGES / name), quality=0):
        raise SystemExit(f"Cannot write {IMAGES / name}.")


def overview(window: Window) -> None:
    window.resize(1500, 900)
    settle(window, Opening(None))
    save(window, "window.png")


def comparison(window: Window) -> None:
    window.resize(1366, 768)
    window.theme.use("light")
    window.commands.attributes.entries["dip"].trigger()
    window.commands.arrangements[1].trigger()
    settle(window)
    window.side.display.component.chosen.emit(1)
    settle(window)
    save(window, "light.png")


def importing(window: Window, folder: Path) -> None:
    """A ragged part of the demo, saved without its missing traces and then cut short."""
    demo = sv.open(demo_path())
    cube = demo.read()[:120]
    for inline, traces in enumerate(cube):
        traces[: abs(inline - 70) // 2] = traces[150 + inline :] = float("nan")
    cube[80:92, 110:130] = float("nan")
    part = sv.from_array(
        cube,
        z_step=demo.z.step,
        z_first=demo.z.first,
        inline_first=int(demo.inlines.first),
        crossline_first=int(demo.crosslines.first),
        placement=demo.grid.placement,
    )
    path = sv.save(part, folder / "synthetic_ragged.sgy", missing="omit")[0]
    os.truncate(path, path.stat().st_size - 300)
    window.theme.use("dark")
    dialog = ImportDialog(window, window.session, window.theme, path, {})
    dialog.headers.setCurrentIndex(1)
    dialog.resize(1140, 690)
    scanning = QEventLoop()
    dialog.previewer.ready.connect(scanning.quit)
    dialog.show()
    scanning.exec()
    save(dialog, "import.png")


def main() -> None:
    application(headless_will_do=True)
    with tempfile.TemporaryDirectory() as folder:
        # The pictures must neither depend on the user's settings nor change them.
        os.environ["SEISVOICE_HOME"] = folder
        with running_window() as window:
            window.show()
            overview(window)
            comparison(window)
            importing(window, Path(folder))


if __name__ == "__main__":
    main()
