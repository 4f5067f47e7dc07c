"""The arguments that the depth commands share, and how they report."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

from cyclopts import Parameter

from seisvoice.engine.jobs import Progress
from seisvoice.errors import WriteError
from seisvoice.io.atomic import writing
from seisvoice.io.saving import EXTENSIONS
from seisvoice_app.cli.terminal import complain, progress_bar, say


def about(text: str, **more: Any) -> Parameter:
    return Parameter(help=text, **more)


ShotsIn = Annotated[Path, about("Shot records, in SEG-Y or SU.", name="SHOTS")]
ShotsOut = Annotated[Path, about("The new shot records: .sgy or .su.", name="OUT")]
SectionOut = Annotated[Path, about("The result: .sgy, .npy or .zarr.", name="OUT")]
Overwrite = Annotated[bool, about("Replace files that exist.", negative=())]
Unit = Annotated[Literal["m", "ft"] | None, about("The unit of the shots' coordinates.")]


@contextmanager
def working(label: str) -> Iterator[Progress]:
    """A progress bar, with the library's warnings printed as sentences."""
    with warnings.catch_warnings(), progress_bar(label) as progress:
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: complain("Warning", str(message))
        yield progress


class _Probed(Exception):
    """Abandons a trial write."""


def check_outputs(
    outputs: list[Path | None], inputs: list[Path | None], overwrite: bool, sections: bool = False
) -> None:
    """Refuse before the work what could not be written after it."""
    for path in filter(None, outputs):
        if sections and path.suffix.lower() not in EXTENSIONS:
            raise WriteError(f"Cannot write {path.name}. End it with {', '.join(EXTENSIONS)}.")
        if path.exists() and any(f and f.exists() and f.samefile(path) for f in inputs):
            raise WriteError(f"Writing {path} would destroy an input. Choose another name.")
        if outputs.count(path) > 1:
            raise WriteError(f"Two outputs are both named {path}. Rename one.")
        if not (path.is_dir() and path.suffix.lower() == ".zarr" and overwrite):
            try:
                with writing(path, overwrite=overwrite):
                    raise _Probed
            except _Probed:
                pass


def wrote(*paths: Path | None) -> None:
    for path in filter(None, paths):
        say(f"Wrote {path}")
