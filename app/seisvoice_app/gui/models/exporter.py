"""Exporting a layer, behind the slices on screen."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import seisvoice as sv
from seisvoice.engine.jobs import Progress
from seisvoice.errors import Cancelled, SeisvoiceError
from seisvoice.io.saving import output_paths
from seisvoice_app.gui.models.jobs import Job
from seisvoice_app.gui.models.notices import Notice, Remedy
from seisvoice_app.gui.models.session import Session

TOPIC = "export"


@dataclass(frozen=True)
class Export:
    """`volume` is the layer as it was on screen. Tuning it further does not touch the export."""

    volume: sv.Volume
    path: Path
    options: Mapping[str, Any]
    overwrite: bool

    def run(self, progress: Progress, cancel: threading.Event) -> list[Path]:
        return sv.save(
            self.volume,
            self.path,
            overwrite=self.overwrite,
            progress=progress,
            cancel=cancel,
            **self.options,
        )


def start_export(session: Session, export: Export, retry: Remedy) -> Job:
    """Run an export as a job, and post how it ended. A failure offers `retry`."""
    post = partial(session.notices.post, f"{TOPIC} {export.path}")

    def done(files: list[Path]) -> None:
        names = ", ".join(file.name for file in files)
        session.notices.post(TOPIC, Notice("success", f"Wrote {names} in {files[0].parent}."))

    def failed(error: SeisvoiceError) -> None:
        if isinstance(error, Cancelled):
            text = f"The export of {export.path.name} was cancelled. No file was changed."
            session.notices.post(TOPIC, Notice("warning", text))
        else:
            post(Notice("error", f"The export failed. {error}", (retry,)))

    session.notices.dismiss(f"{TOPIC} {export.path}")
    session.notices.dismiss(TOPIC)
    job = Job(f"Exporting {export.path.name}", output_paths(export.volume, export.path))
    return session.jobs.start(job, export.run, done, failed)
