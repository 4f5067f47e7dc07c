"""Values between the nodes of a regular grid that has holes."""

import itertools

import numpy as np
from numpy.typing import NDArray

from seisvoice.io.horizons.picks import Values

# A point this close to a node, in cells, is on it: files round their coordinates.
_ON_NODE = 2e-3
_BORDER = 3
_DIRECTIONS = [(a, b) for a, b in itertools.product((-1, 0, 1), repeat=2) if a or b]


class Surface:
    """Bilinear between nodes, and NaN wherever the nearest node is.

    Nodes at the rim of a hole are extrapolated first, so outlines neither shrink nor flatten.
    """

    def __init__(self, nodes: Values) -> None:
        self._nodes = np.pad(nodes, _BORDER, constant_values=np.nan)
        self._live = ~np.isnan(self._nodes)
        _extend(self._nodes, self._live)

    def at(self, u: Values, v: Values, reach: float) -> Values:
        """Values at fractional indices, out to `reach` cells (at most 0.5) past the last node."""
        values = np.full(u.shape, np.nan)
        last_u, last_v = (count - 2 * _BORDER - 1 for count in self._nodes.shape)
        inside = (u >= -reach) & (u <= last_u + reach) & (v >= -reach) & (v <= last_v + reach)
        u, v = (_snapped(index[inside]) + _BORDER for index in (u, v))
        i, j = u.astype(np.intp), v.astype(np.intp)
        down, across = u - i, v - j
        # A node of no weight may be missing, so it must not enter the sum.
        i1, j1, nodes = i + (down > 0), j + (across > 0), self._nodes
        upper = nodes[i, j] + across * (nodes[i, j1] - nodes[i, j])
        lower = nodes[i1, j] + across * (nodes[i1, j1] - nodes[i1, j])
        live = self._live[i + (down > 0.5), j + (across > 0.5)]
        values[inside] = np.where(live, upper + down * (lower - upper), np.nan)
        return values


def _snapped(index: Values) -> Values:
    nearest = np.rint(index)
    return np.where(np.abs(index - nearest) < _ON_NODE, nearest, index)


def _extend(nodes: Values, live: NDArray[np.bool_]) -> None:
    """Give each missing node beside a live one the trend of the pairs that point at it."""
    beside = np.zeros_like(live)
    for direction in _DIRECTIONS:
        beside |= np.roll(live, direction, axis=(0, 1))
    i, j = np.nonzero(beside & ~live)
    sums, counts = np.zeros((2, i.size)), np.zeros((2, i.size))
    for a, b in _DIRECTIONS:
        near = nodes[i + a, j + b]
        estimates = np.array([2 * near - nodes[i + 2 * a, j + 2 * b], near])
        sums += np.nan_to_num(estimates)
        counts += ~np.isnan(estimates)
    trend, level = sums / np.maximum(counts, 1)
    nodes[i, j] = np.where(counts[0] > 0, trend, level)


def strides(z: NDArray[np.floating]) -> tuple[int, int]:
    """The step from one picked inline to the next, and crossline, where that is regular."""
    picked = ~np.isnan(z)
    lines = (np.flatnonzero(picked.any(axis=axis)) for axis in (1, 0))
    i, j = (int(np.gcd.reduce(np.diff(used))) if used.size > 2 else 1 for used in lines)
    return i, j


def bridged(z: Values, gap: int) -> Values:
    """Fill runs of up to `gap` missing bins linearly: along each inline, then each crossline."""
    z = z.copy()
    for line in itertools.chain(z, z.T) if gap else ():
        missing = np.isnan(line)
        known, wanted = np.flatnonzero(~missing), np.flatnonzero(missing)
        if known.size > 1 and wanted.size:
            wanted = wanted[(wanted > known[0]) & (wanted < known[-1])]
            after = np.searchsorted(known, wanted)
            wanted = wanted[known[after] - known[after - 1] - 1 <= gap]
            line[wanted] = np.interp(wanted, known, line[known])
    return z
