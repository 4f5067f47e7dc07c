"""A horizon, or one map on it, as a ZMAP+ grid. The format knows only north-up grids."""

import math
import re
from collections.abc import Iterator, Mapping

import numpy as np

from seisvoice.errors import GeometryError, ParameterError, WriteError
from seisvoice.io.horizons import limits
from seisvoice.io.horizons.binning import Extent
from seisvoice.io.horizons.picks import Values
from seisvoice.io.horizons.positions import moves_of, of_xy
from seisvoice.io.horizons.resampling import Surface, bridged, strides
from seisvoice.io.horizons.text_out import cell, one_line
from seisvoice.survey import Grid, Horizon, Placement

_PER_LINE, _WIDTH = 5, 16
_NULL = "1.0E+30"
# In bins, at the far corner: a survey turned by less than this is north-up.
_ALIGNED = 0.01
_NODES_AT_ONCE = 500_000


def zmap_text(horizon: Horizon, maps: Mapping[str, Values]) -> Iterator[str]:
    grid = horizon.grid
    if grid.placement is None or grid.is_line:
        cause = "is a 2D line" if grid.is_line else "has no coordinates"
        raise GeometryError(f"The survey {cause}, so it makes no grid. Save as .txt or .csv.")
    if len(maps) > 1:
        raise ParameterError("A ZMAP+ grid holds one map. Save each to its own file, or use .csv.")
    values = next(iter(maps.values()), horizon.z.astype(np.float64))
    if aligned := _as_it_is(values, grid.placement):
        nodes, extent = aligned
    else:
        nodes, extent = _resampled(values, horizon, grid.placement)
        if maps and not np.isnan(values).all():
            # Extrapolation at the outline must not take coherence, say, past 1.
            np.clip(nodes, np.nanmin(values), np.nanmax(values), out=nodes)
    yield f"! Horizon: {cell(horizon.name)}\n"
    yield "".join(f"! Values: {cell(label)}\n" for label in maps)
    yield "" if maps else f"! Z unit: {grid.z_unit}\n! Z positive: down\n"
    yield f"! XY unit: {grid.placement.unit}\n"
    title = re.sub(r"[^A-Za-z0-9_.-]+", "_", one_line(horizon.name))[:40] or "Grid"
    decimals = 8 if maps else 6
    yield f"@{title} HEADER, GRID, {_PER_LINE}\n{_WIDTH}, {_NULL}, , {decimals}, 1\n"
    corners = ", ".join(f"{end:.{9 if grid.placement.unit == 'deg' else 4}f}" for end in extent)
    yield f"{nodes.shape[1]}, {nodes.shape[0]}, {corners}\n0.0, 0.0, 0.0\n@\n"
    # Attributes come at any scale, so they need an exponent.
    field = f"%{_WIDTH}.{decimals}{'E' if maps else 'F'}"
    full, rest = divmod(nodes.shape[1], _PER_LINE)
    layout = (field * _PER_LINE + "\n") * full + (field * rest + "\n") * bool(rest)
    for column in nodes[:, ::-1]:
        yield (layout % tuple(column.tolist())).replace("NAN".rjust(len(_NULL)), _NULL)


def _as_it_is(values: Values, placement: Placement) -> tuple[Values, Extent] | None:
    """The bins as (x, y) nodes, both ascending, if the lines run along x and y."""
    moves = moves_of(placement)
    if abs(moves[0, 0]) < abs(moves[0, 1]):
        nodes, moves = values.T, moves[::-1]
    else:
        nodes = values
    drift = abs(moves[0, 1]) * len(nodes), abs(moves[1, 0]) * nodes.shape[1]
    if drift[0] > _ALIGNED * abs(moves[1, 1]) or drift[1] > _ALIGNED * abs(moves[0, 0]):
        return None
    x, y = placement.xy([0, len(values) - 1], [0, values.shape[1] - 1])
    east, north = (1 if moves[k, k] > 0 else -1 for k in range(2))
    return nodes[::east, ::north], (x.min(), x.max(), y.min(), y.max())


def _resampled(values: Values, horizon: Horizon, placement: Placement) -> tuple[Values, Extent]:
    """Nodes so close that each bin holds the node nearest its centre, and no pick is lost."""
    limit = min(np.hypot(*moves_of(placement).T)) / math.sqrt(2)
    digit = 10.0 ** (math.floor(math.log10(limit)) - 1)
    step = math.floor(limit / digit) * digit
    x, y = placement.xy(*np.nonzero(~np.isnan(horizon.z)))
    xs, ys = (range(math.floor(v.min() / step) - 1, math.ceil(v.max() / step) + 2) for v in (x, y))
    if len(xs) * len(ys) > limits.WRITTEN_NODES:
        raise WriteError(
            f"A north-up grid around this horizon needs {len(xs):,} by {len(ys):,} nodes, more "
            f"than the limit of {limits.WRITTEN_NODES:,}. Save a crop, or save as .xyz."
        )
    # Picks on every second line would turn into speckle.
    surface = Surface(bridged(values, max(strides(horizon.z)) - 1))
    nodes = _sampled(surface, step * np.array(xs), step * np.array(ys), horizon.grid)
    return nodes, (step * xs[0], step * xs[-1], step * ys[0], step * ys[-1])


def _sampled(surface: Surface, xs: Values, ys: Values, grid: Grid) -> Values:
    nodes = np.empty((xs.size, ys.size))
    count = max(1, _NODES_AT_ONCE // ys.size)
    for start in range(0, xs.size, count):
        x, y = np.meshgrid(xs[start : start + count], ys, indexing="ij")
        nodes[start : start + count] = surface.at(*of_xy((x, y), grid), reach=0.5)
    return nodes
