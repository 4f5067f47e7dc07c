"""Saving a volume of any size, tile by tile."""

import os
import re
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from seisvoice.engine.blocks import Block
from seisvoice.engine.jobs import Progress, for_each_tile, plan_tiles
from seisvoice.engine.pool import stop_if
from seisvoice.engine.volume import Volume
from seisvoice.errors import ParameterError, WriteError
from seisvoice.io.atomic import writing_all
from seisvoice.io.npy import NpySink
from seisvoice.io.opening import absolute, is_zarr
from seisvoice.io.options import SaveOptions, checked, given, named
from seisvoice.io.segy.scaling import Peaks
from seisvoice.io.segy.writer import SegySink, check_fits
from seisvoice.io.sidecar import sidecar_bytes, sidecar_of
from seisvoice.io.sizes import bytes_in
from seisvoice.io.source import FileVolume
from seisvoice.survey import Box

EXTENSIONS = (".sgy", ".segy", ".npy", ".zarr")
_SEGY = EXTENSIONS[:2]


@dataclass(frozen=True)
class _Job:
    volume: Volume
    tiles: list[Box]
    progress: Progress | None
    cancel: threading.Event | None

    def run(self, consume: Any, start: float = 0, share: float = 1) -> None:
        """One pass over the tiles, which is `share` of the whole work."""

        def report(fraction: float) -> None:
            if self.progress:
                self.progress(start + share * fraction)

        for_each_tile(self.volume, self.tiles, consume, progress=report, cancel=self.cancel)


def save(
    volume: Volume,
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    memory: int | str | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
    **options: Any,
) -> list[Path]:
    """Compute `volume` into SEG-Y, Zarr or .npy, as the extension says, and list the new files.

    The options are those of `seisvoice.io.options.SaveOptions`. `memory` bounds the tiles in
    flight, in bytes or as text such as "1GiB". `progress` is called with the fraction done, and
    setting `cancel` raises `Cancelled`. Unless the save completes, no file is made or changed.
    """
    chosen = checked(SaveOptions, options)
    targets = output_paths(volume, path)
    extension, folder = targets[0].suffix.lower(), targets[0].parent
    _check_options(chosen, extension)
    _check_not_a_source(volume, targets)
    if extension in _SEGY:
        check_fits(volume.grid)
    tiles = plan_tiles(volume, None if memory is None else bytes_in(memory))
    job = _Job(volume, tiles, progress, cancel)
    stop_if(cancel)
    if extension == ".zarr":
        _save_zarr(job, targets[0], overwrite)
        return targets
    with writing_all(targets, overwrite=overwrite) as (*files, sidecar):
        sidecar.write_bytes(sidecar_bytes(volume, folder))
        if extension == ".npy":
            job.run(NpySink.create(files[0], volume._layout).write)
        else:
            _save_segy(job, files, chosen)
    return targets


def output_paths(volume: Volume, path: str | os.PathLike[str]) -> list[Path]:
    """What `save` would create: the data first, then the sidecar if the format has one."""
    if not isinstance(volume, Volume):
        raise ParameterError(
            f"Cannot save a {type(volume).__name__}. Pass a volume first and the path second; "
            "seisvoice.from_array makes a volume from an array."
        )
    path = absolute(path)
    extension = path.suffix.lower()
    if extension not in EXTENSIONS:
        raise WriteError(
            f"Cannot tell which format to write from the name {path.name!r}. "
            f"End it with one of {', '.join(EXTENSIONS)}."
        )
    if extension == ".zarr":
        return [path]
    files = [path]
    if extension in _SEGY and volume.components:
        files = [path.with_stem(f"{path.stem}_{label}") for label in _labels(volume.components)]
    return [*files, sidecar_of(path)]


def _labels(components: tuple[str, ...]) -> list[str]:
    """Names that are safe, and distinct, on any file system."""
    labels = [re.sub(r"[^\w.+-]+", "_", name).strip("_.") for name in components]
    if all(labels) and len({label.casefold() for label in labels}) == len(labels):
        return labels
    return [f"{k + 1}_{label}".rstrip("_") for k, label in enumerate(labels)]


def _check_options(options: SaveOptions, extension: str) -> None:
    if extension not in _SEGY and (names := list(given(options))):
        raise ParameterError(f"{named(names[0])} applies to SEG-Y only. Leave it out.")
    if options.clip and options.sample_format not in ("int16", "int8"):
        raise ParameterError(f"{named('clip')} needs {named('sample_format')} int16 or int8.")


def _check_not_a_source(volume: Volume, targets: list[Path]) -> None:
    for source in {v.path for v in (volume, *volume._origins) if isinstance(v, FileVolume)}:
        for target in targets:
            if _inside(source, target) or _inside(target, source):
                raise WriteError(
                    f"Writing {target} would destroy {source.name}, from which this volume is "
                    "read. Choose another name."
                )


def _inside(path: Path, other: Path) -> bool:
    """Whether `path` is `other` or lies within it, however either is spelt or linked."""
    real = Path(os.path.realpath(path))
    try:
        return any(part.exists() and part.samefile(other) for part in (real, *real.parents))
    except OSError:
        return False


def _save_segy(job: _Job, files: list[Path], options: SaveOptions) -> None:
    volume = job.volume
    parts = [volume[name] for name in volume.components] or [volume]
    peaks = Peaks(len(parts), options)
    if peaks.needed:
        job.run(peaks.measure, share=0.5)
    sinks = [
        SegySink.create(file, part, options, scale)
        for file, part, scale in zip(files, parts, peaks.scales(), strict=True)
    ]

    def write(box: Box, block: Block) -> None:
        for sink, part in zip(sinks, block if volume.components else [block], strict=True):
            sink.write(box, part)

    start = 0.5 if peaks.needed else 0
    job.run(write, start, 1 - start)


def _save_zarr(job: _Job, target: Path, overwrite: bool) -> None:
    from seisvoice.io.zarr_sink import ZarrSink

    if overwrite and target.is_dir() and not is_zarr(target) and any(target.iterdir()):
        raise WriteError(f"{target} is a folder of other files, not Zarr. Choose another name.")
    with writing_all([target], overwrite=overwrite, folders=True) as (store,):
        labels = _labels(job.volume.components)
        job.run(ZarrSink.create(store, job.volume, labels, job.tiles[0], target.parent).write)
