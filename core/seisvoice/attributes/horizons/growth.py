"""Growing a horizon bin by bin, always where the evidence is best.

An unpicked bin is offered the event nearest to where its picked neighbours' dips point. The offer
is worth more the higher its coherence, the smaller its misfit, the more alike its amplitude, and
the more neighbours it has. Offers across a fault are poor, so the horizon first arrives on the far
side by way of the fault's tip.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seisvoice.attributes.horizons.events import (
    CELL,
    COHERENCE,
    HEIGHT,
    PER_CROSSLINE,
    PER_INLINE,
    POSITION,
    Events,
)
from seisvoice.engine.blocks import Block, Mask
from seisvoice.engine.kernel import inlined, kernel

#: Why `grow` returned.
FINISHED, STARVED, PAUSED = range(3)

# Offers wait in this many queues, by their worth. Picks that were given have the last.
_LEVELS = 256
_NONE, _UNKNOWN = -1, -2
_CELL_I, _CELL_J, _CELL_K = CELL


class Front(NamedTuple):
    """`picks` is (inline, crossline, column of an event). `guide` holds positions already known.

    Bins wait in doubly linked rings, one for each level. The rings' own nodes follow the bins.
    """

    picks: Block
    guide: Block
    seeds: Mask
    level: NDArray[np.int16]
    after: NDArray[np.int32]
    before: NDArray[np.int32]
    taken: NDArray[np.int64]

    @classmethod
    def of(cls, guide: Block, seeds: Mask) -> "Front":
        nodes = np.arange(guide.size + _LEVELS, dtype=np.int32)
        picks = np.full((*guide.shape, 5), np.nan, np.float32)
        levels = np.full(guide.size, -1, np.int16)
        front = cls(picks, guide, seeds, levels, nodes, nodes.copy(), np.zeros(1, np.int64))
        ring = np.append(np.flatnonzero(seeds), nodes[-1])
        front.after[ring], front.before[ring] = np.roll(ring, -1), np.roll(ring, 1)
        front.level[ring[:-1]] = _LEVELS - 1
        return front


@kernel
def grow(front: Front, events: Events, least: float, tolerance: float, steps: int) -> int:
    """Pick up to `steps` bins. Events need `least` coherence, and a misfit within `tolerance`."""
    rows, columns = front.guide.shape
    level = _LEVELS - 1
    while steps:
        ring = rows * columns + level
        node = front.after[ring]
        if node == ring:
            if level == 0:
                return FINISHED
            level -= 1
            continue
        i, j = divmod(node, columns)
        event, worth = _offer(front, events, i, j, least, tolerance)
        if event == _UNKNOWN:
            return STARVED
        if worth < level:
            _queue(front, node, worth)
            continue
        _queue(front, node, -1)
        _take(front, events, i, j, event)
        steps -= 1
        front.taken[0] += 1
        for a in range(max(i - 1, 0), min(i + 2, rows)):
            for b in range(max(j - 1, 0), min(j + 2, columns)):
                if np.isnan(front.picks[a, b, POSITION]):
                    event, better = _offer(front, events, a, b, least, tolerance)
                    # What is not computed yet may be as good as the bin that leads to it.
                    better = worth if event == _UNKNOWN else better
                    _queue(front, a * columns + b, better)
                    level = max(level, better)
    return PAUSED


@inlined
def _offer(
    front: Front, events: Events, i: int, j: int, least: float, tolerance: float
) -> tuple[int, int]:
    """The best event of a bin, and its level, which is -1 if there is none."""
    picks, (rows, columns) = front.picks, front.guide.shape
    given = front.guide[i, j]
    near_i, near_j = (
        range(max(i - 1, 0), min(i + 2, rows)),
        range(max(j - 1, 0), min(j + 2, columns)),
    )
    # A single bin must not open the way through a fault, so most need several neighbours.
    needed = (len(near_i) * len(near_j) + 1) // 3 or 1
    top, bottom, picked = np.inf, -np.inf, 0
    for a in near_i:
        for b in near_j:
            if not np.isnan(picks[a, b, POSITION]):
                z = picks[a, b, POSITION]
                z += picks[a, b, PER_INLINE] * (i - a) + picks[a, b, PER_CROSSLINE] * (j - b)
                top, bottom, picked = min(top, z), max(bottom, z), picked + 1
                needed = 1 if front.seeds[a, b] else needed
    if not np.isnan(given):
        top = bottom = given
    elif picked < needed:
        return _NONE, -1
    top, bottom = top - tolerance, bottom + tolerance
    if not _ready(events, i, j, top, bottom):
        return _UNKNOWN, -1
    best, most, event = _NONE, 0.0, events.head[i, j]
    while event >= 0:
        row = events.rows[event]
        worth = 0.0
        if not np.isnan(given):
            worth = 1 - abs(row[POSITION] - given) / tolerance
        elif top <= row[POSITION] <= bottom and row[COHERENCE] >= least:
            total, agreeing = 0.0, 0
            for a in near_i:
                for b in near_j:
                    share = _agreement(picks[a, b], row, i - a, j - b, tolerance)
                    total, agreeing = total + share, agreeing + (share > 0)
            if agreeing >= needed:
                worth = min(row[COHERENCE], 1.0) * total / picked * (0.9 + 0.02 * min(agreeing, 5))
        if worth > most:
            best, most = event, worth
        event = events.following[event]
    if best == _NONE:
        return _NONE, -1
    return best, int(most * (_LEVELS - 2)) if np.isnan(given) else _LEVELS - 1


@inlined
def _agreement(pick: Block, event: Block, di: int, dj: int, tolerance: float) -> float:
    """From 0 to 1, how well an event continues a pick. It is 0 where there is no pick."""
    dip = (pick[PER_INLINE] + event[PER_INLINE]) * di
    dip += (pick[PER_CROSSLINE] + event[PER_CROSSLINE]) * dj
    misfit = (event[POSITION] - pick[POSITION] - dip / 2) / tolerance
    if not abs(misfit) < 1:
        return 0.0
    scale = abs(np.float64(pick[HEIGHT])) + abs(event[HEIGHT])
    contrast = (np.float64(pick[HEIGHT]) - event[HEIGHT]) / scale if scale else 0.0
    return float((1 - misfit**2) * (1 - 0.9 * contrast**2))


@inlined
def _ready(events: Events, i: int, j: int, top: float, bottom: float) -> bool:
    """Whether a bin's events between two positions are known. If not, they are asked for."""
    ready, cells = True, events.loaded.shape[2]
    for k in range(max(int(top) // _CELL_K, 0), min(int(bottom) // _CELL_K + 1, cells)):
        if not events.loaded[i // _CELL_I, j // _CELL_J, k]:
            events.wanted[i // _CELL_I, j // _CELL_J, k], ready = True, False
    return ready


@inlined
def _take(front: Front, events: Events, i: int, j: int, event: int) -> None:
    for column in range(5):
        front.picks[i, j, column] = events.rows[event, column]
    last = events.head[i, j]
    while events.following[last] >= 0:
        last = events.following[last]
    events.following[last], events.spare[0] = events.spare[0], events.head[i, j]
    events.head[i, j] = -1


@inlined
def _queue(front: Front, node: int, level: int) -> None:
    """Move a bin to the back of a level's queue, or out of all of them for a level of -1."""
    after, before = front.after, front.before
    if front.level[node] == level:
        return
    after[before[node]], before[after[node]] = after[node], before[node]
    ring = node if level < 0 else front.level.size + level
    before[node] = node if level < 0 else before[ring]
    after[node], front.level[node] = ring, level
    after[before[node]], before[ring] = node, node
