"""The way from the GUI thread to other threads, and back."""

import logging
import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PyQt6.QtCore import QObject, Qt, pyqtSignal

from seisvoice.errors import SeisvoiceError

T = TypeVar("T")

_log = logging.getLogger(__name__)


def expected(error: BaseException) -> SeisvoiceError:
    """`error` as one that can be shown. Any other kind is a defect, so its traceback is logged."""
    if isinstance(error, SeisvoiceError):
        return error
    if isinstance(error, MemoryError):
        return SeisvoiceError("There is not enough memory. Close other programs and try again.")
    _log.error("Unexpected error", exc_info=error)
    return SeisvoiceError(
        f"Something unexpected went wrong ({type(error).__name__}: {error}). "
        "Please report it, with the details that were printed to the console."
    )


class Background(QObject):
    """Runs slow calls on threads of their own, and hands the outcome to the GUI thread.

    Opening, saving and sampling belong here and not on the engine's pool, whose workers they
    would keep from the visible slices.
    """

    _posted = pyqtSignal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._threads: list[threading.Thread] = []
        self._closed = False
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)  # type: ignore[call-arg]

    def post(self, call: Callable[[], object]) -> None:
        """From any thread, have the GUI thread make `call`."""
        self._posted.emit(call)

    def start(
        self,
        work: Callable[[], T],
        done: Callable[[T], object],
        failed: Callable[[SeisvoiceError], object],
    ) -> None:
        def run() -> None:
            try:
                self.post(partial(done, work()))
            except Exception as error:
                self.post(partial(failed, expected(error)))

        if not self._closed:
            thread = threading.Thread(target=run, name="seisvoice-window", daemon=True)
            self._threads = [thread, *filter(threading.Thread.is_alive, self._threads)]
            thread.start()

    def close(self) -> None:
        """Start nothing more, and drop the outcomes that are still to come."""
        self._closed = True

    def wait(self) -> None:
        for thread in self._threads:
            thread.join()

    def _deliver(self, call: Callable[[], object]) -> None:
        if not self._closed:
            call()
