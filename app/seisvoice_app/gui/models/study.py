"""A slow answer to a question that keeps changing, such as the gather at the cursor."""

import threading
from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from PyQt6.QtCore import QObject

from seisvoice.errors import SeisvoiceError
from seisvoice_app.gui.models.background import Background
from seisvoice_app.gui.models.base import Model, Signal

Q = TypeVar("Q")
A = TypeVar("A")


class Study(Model, Generic[Q, A]):
    """Works on one question at a time, off the GUI thread, and then on the latest.

    The old answer stays until there is a new one, so that a drag shows results.
    """

    changed = Signal()

    def __init__(
        self, parent: QObject, background: Background, work: Callable[[Q, threading.Event], A]
    ) -> None:
        super().__init__(parent)
        self._background = background
        self._work = work
        self._wanted: Q | None = None
        self._answered: Q | None = None
        self._running = False
        self.answer: A | None = None
        self.error: SeisvoiceError | None = None

    @property
    def busy(self) -> bool:
        return self._wanted != self._answered

    def ask(self, question: Q | None) -> None:
        """With None, forget the answer."""
        if question is None:
            self._answered = self.answer = self.error = None
        self._wanted = question
        if question is not None and self.busy and not self._running:
            self._running = True
            ended = partial(self._ended, question)
            work = partial(self._work, question, self._background.closing)
            self._background.start(work, ended, ended)
        self.changed.emit()

    def _ended(self, question: Q, outcome: A | SeisvoiceError) -> None:
        self._running, self._answered = False, question
        if isinstance(outcome, SeisvoiceError):
            self.answer, self.error = None, outcome
        else:
            self.answer, self.error = outcome, None
        self.ask(self._wanted)
