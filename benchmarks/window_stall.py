"""How long the GUI thread stalls while a slider is dragged and coherence is being computed.

    python benchmarks/window_stall.py SURVEY.sgy

The real window is driven by mouse events at 60 a second. A timer asks to run every millisecond,
and a stall is the time between two of its runs: whatever kept the thread away, be it a handler, a
repaint, the GIL or the scheduler. Without a display the window is drawn offscreen.
"""

import argparse
import math
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QSlider

from seisvoice_app.gui.application import application
from seisvoice_app.gui.models.exporter import Export, start_export
from seisvoice_app.gui.models.notices import Remedy
from seisvoice_app.gui.models.opener import Opening
from seisvoice_app.gui.start import running_window, settle
from seisvoice_app.gui.window import Window

TARGET_MS = 50
_MOVE_MS = 16
_SWEEP_SECONDS = 3


@dataclass(frozen=True)
class Stalls:
    """One drag: its stalls in ms, the values that it went through, and the pictures that it got.

    The last two show that the window was really at work.
    """

    longest: float
    percentile_99: float
    values: int
    pictures: int


def measure(survey: Path, seconds: float = 5.0) -> dict[str, Stalls]:
    """The stalls of each drag, by what was dragged, in a window of 1920 × 1080."""
    application(headless_will_do=True)
    with tempfile.TemporaryDirectory() as folder, running_window() as window:
        window.resize(1920, 1080)
        window.show()
        settle(window, Opening(survey))
        sliders = {"window length": window.side.parameters.form.fields["window"].slider}
        for view in window.board.views:
            if view.stepper.slider.isVisible():
                sliders.setdefault(view.plane.currentText().lower(), view.stepper.slider)
        figures = {name: _drag(window, slider, seconds) for name, slider in sliders.items()}
        _export(window, Path(folder) / "coherence.sgy")
        figures["window length, during an export"] = _drag(
            window, sliders["window length"], seconds
        )
    return figures


def _export(window: Window, path: Path) -> None:
    session = window.session
    volume = session.builds.latest(session.layers.selected.id)
    job = start_export(
        session, Export(volume, path, {}, False), Remedy("Again", window.files.export)
    )
    while job.fraction is None and job in session.jobs:
        QTest.qWait(_MOVE_MS)


def _drag(window: Window, slider: QSlider, seconds: float) -> Stalls:
    beats, values, pictures = [time.perf_counter()], [], []
    changes = [pane.picture.changed for pane in window.session.board.panes]
    counting = [changed.connect(lambda: pictures.append(None)) for changed in changes]
    left = Qt.MouseButton.LeftButton

    def place() -> QPoint:
        share = 0.5 + 0.45 * math.sin(
            2 * math.pi * (time.perf_counter() - beats[0]) / _SWEEP_SECONDS
        )
        return QPoint(round(share * slider.width()), slider.height() // 2)

    pulse, hand, loop = QTimer(), QTimer(), QEventLoop()
    pulse.setTimerType(Qt.TimerType.PreciseTimer)
    pulse.timeout.connect(lambda: beats.append(time.perf_counter()))
    hand.timeout.connect(lambda: QTest.mouseMove(slider, place()))
    watching = slider.valueChanged.connect(values.append)
    QTest.mousePress(slider, left, pos=place())
    pulse.start(1)
    hand.start(_MOVE_MS)
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    pulse.stop()
    hand.stop()
    QTest.mouseRelease(slider, left, pos=place())
    slider.valueChanged.disconnect(watching)
    for changed, connection in zip(changes, counting, strict=True):
        changed.disconnect(connection)
    stalls = 1000 * np.diff(beats)
    return Stalls(float(stalls.max()), float(np.percentile(stalls, 99)), len(values), len(pictures))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("survey", type=Path)
    parser.add_argument("--seconds", type=float, default=5.0, help="length of each drag")
    arguments = parser.parse_args()
    print(f"Target: no stall longer than {TARGET_MS} ms")
    print(f"{'Slider':34}{'longest, ms':>12}{'99%, ms':>10}{'values':>8}{'pictures':>10}")
    for name, drag in measure(arguments.survey, arguments.seconds).items():
        stalls = f"{drag.longest:12.1f}{drag.percentile_99:10.1f}"
        print(f"{name:34}{stalls}{drag.values:8}{drag.pictures:10}")


if __name__ == "__main__":
    main()
