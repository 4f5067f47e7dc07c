"""Long work that shows its progress and can be cancelled: scans and exports."""

import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from seisvoice.engine.jobs import Progress
from seisvoice.errors import SeisvoiceError
from seisvoice_app.gui.models.background import Background
from seisvoice_app.gui.models.base import Model, Signal

T = TypeVar("T")

# Progress is passed on in steps this large, however often it is reported.
_NOTICEABLE = 0.002


@dataclass(eq=False)
class Job:
    """`fraction` is None until the work first reports. `targets` are the files that it writes."""

    title: str
    targets: Sequence[Path] = ()
    fraction: float | None = None
    cancel: threading.Event = field(default_factory=threading.Event)


class Jobs(Model):
    """The jobs that are running, each on a thread of its own."""

    changed = Signal()

    def __init__(self, background: Background) -> None:
        super().__init__()
        self._background = background
        self._running: list[Job] = []
        background.closed.connect(self._cancel_all)

    def __iter__(self) -> Iterator[Job]:
        return iter(self._running)

    def start(
        self,
        job: Job,
        work: Callable[[Progress, threading.Event], T],
        done: Callable[[T], object],
        failed: Callable[[SeisvoiceError], object],
    ) -> Job:
        """Run `work`, which is given a progress callback and the job's cancel event."""

        def report(fraction: float) -> None:
            if job.fraction is None or abs(fraction - job.fraction) >= _NOTICEABLE:
                job.fraction = fraction
                self._background.post(self.changed.emit)

        def finish(tell: Callable[[Any], object], outcome: object) -> None:
            self._running.remove(job)
            tell(outcome)
            self.changed.emit()

        self._running.append(job)
        self._background.start(
            partial(work, report, job.cancel), partial(finish, done), partial(finish, failed)
        )
        self.changed.emit()
        return job

    def cancel(self, job: Job) -> None:
        job.cancel.set()
        self.changed.emit()

    def _cancel_all(self) -> None:
        for job in self._running:
            job.cancel.set()
