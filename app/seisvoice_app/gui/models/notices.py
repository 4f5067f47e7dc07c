"""Messages that stay in view until they are dismissed, and never block the window."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from PyQt6.QtCore import QObject

from seisvoice_app.gui.models.base import Model, Signal


class Remedy(NamedTuple):
    """A button on a notice."""

    text: str
    act: Callable[[], object]


@dataclass(frozen=True)
class Notice:
    level: Literal["error", "warning", "success", "info"]
    text: str
    remedies: tuple[Remedy, ...] = ()


class Notices(Model):
    """The latest notice on each topic, so that they cannot pile up."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._notices: dict[str, Notice] = {}

    def __iter__(self) -> Iterator[tuple[str, Notice]]:
        return iter(self._notices.items())

    def post(self, topic: str, notice: Notice) -> None:
        self._notices[topic] = notice
        self.changed.emit()

    def dismiss(self, topic: str) -> None:
        if self._notices.pop(topic, None):
            self.changed.emit()
