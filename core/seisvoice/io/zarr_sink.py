"""Writing Zarr that xarray opens with its coordinates."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from seisvoice.engine.blocks import Block
from seisvoice.engine.recipe import recipe_of
from seisvoice.engine.volume import Volume
from seisvoice.io.description import describe
from seisvoice.survey import Box, Grid

_CHUNK_SAMPLES = 2**18
_CHUNK_DEPTH = 128
_COMPRESSOR: dict[str, Any] = {"id": "blosc", "cname": "lz4", "clevel": 5, "shuffle": 1}


@dataclass(frozen=True)
class ZarrSink:
    """A laid-out store, which takes tiles in any order. No two tiles share a chunk."""

    path: Path
    variables: tuple[str, ...]

    @classmethod
    def create(
        cls, path: Path, volume: Volume, labels: list[str], tile: Box, folder: Path
    ) -> "ZarrSink":
        """`tile` is the first of the tiles, and `folder` is where the store will end up."""
        grid = volume.grid
        coordinates = _coordinates(grid)
        dimensions = [name for name, (over, _, _) in coordinates.items() if over == [name]]
        variables = [
            f"{label}_" if label.lower() in (*coordinates, "zarr.json") else label
            for label in labels or ["data"]
        ]
        about = {
            "geometry": describe(grid, volume.components),
            "variables": variables,
            "recipe": recipe_of(volume, folder),
        }
        # Format 2 is what every Zarr library reads, and the only one with consolidated metadata
        # in common use, without which xarray warns.
        group = zarr.create_group(path, zarr_format=2, attributes={"seisvoice": about})
        for name, (over, values, unit) in coordinates.items():
            attributes: dict[str, Any] = {"_ARRAY_DIMENSIONS": over} | unit
            array = group.create_array(
                name, shape=values.shape, dtype=values.dtype, fill_value=None, attributes=attributes
            )
            array.with_config({"write_empty_chunks": True})[...] = values
        attributes = {"_ARRAY_DIMENSIONS": dimensions}
        if grid.placement:
            attributes["coordinates"] = "cdp_x cdp_y"
        for name in variables:
            group.create_array(
                name,
                shape=grid.shape,
                chunks=_chunks(grid, tile),
                dtype="<f4",
                fill_value=np.nan,
                compressors=_COMPRESSOR,
                attributes=attributes,
            )
        zarr.consolidate_metadata(path)
        return cls(path, tuple(variables))

    def write(self, box: Box, block: Block) -> None:
        i, j = (slice(lines.start, lines.stop) for lines in box[:2])
        for k, name in enumerate(self.variables):
            array = zarr.open_array(self.path / name, mode="r+", zarr_format=2)
            array[i, j] = block[k] if block.ndim > array.ndim else block


def _chunks(grid: Grid, tile: Box) -> tuple[int, ...]:
    """A tile's bins, or an equal share of them, cut in z so that a slice reads little."""
    depth = math.ceil(grid.z.count / math.ceil(grid.z.count / _CHUNK_DEPTH))
    bins = list(tile.shape[:2])
    while math.prod([*bins, *grid.gather_shape, depth]) > _CHUNK_SAMPLES:
        even = [axis for axis in (0, 1) if bins[axis] % 2 == 0]
        if not even:
            break
        bins[max(even, key=bins.__getitem__)] //= 2
    return *bins, *grid.gather_shape, depth


def _coordinates(grid: Grid) -> dict[str, tuple[list[str], np.ndarray, dict[str, str]]]:
    """Each coordinate's dimensions, values and unit, with the dimensions first and in order."""
    axes = {"inline": _numbers(grid.inlines.values), "crossline": _numbers(grid.crosslines.values)}
    for name, values in ("offset", grid.offsets), ("azimuth", grid.azimuths):
        if values:
            axes[name] = np.array(values, np.float64)
    found: dict[str, tuple[list[str], np.ndarray, dict[str, str]]] = {
        name: ([name], values, {}) for name, values in axes.items()
    }
    vertical = grid.axis_names[2]
    found[vertical] = ([vertical], grid.z.values, {"units": grid.z_unit})
    if grid.placement:
        xy = grid.placement.xy(*np.indices(grid.shape[:2], sparse=True))
        for name, map_values in zip(("cdp_x", "cdp_y"), xy, strict=True):
            found[name] = (["inline", "crossline"], map_values, {"units": grid.placement.unit})
    return found


def _numbers(values: np.ndarray) -> np.ndarray:
    return values.astype(np.int64) if np.array_equal(values, np.rint(values)) else values
