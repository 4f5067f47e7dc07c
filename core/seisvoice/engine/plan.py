"""Evaluating a chain so that no stage computes anything twice.

Stages share inputs, and each wants a different halo of them. A plan first works down from the
result to find all that each stage must supply, less what the cache holds. Stages then compute
on demand, a few inlines at a time, and a block is dropped as soon as no later work needs it. An
export's plan covers a long run of tiles, so halos roll from one tile into the next.
"""

import math
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from seisvoice.engine.blocks import Block
from seisvoice.engine.cache import Cache
from seisvoice.engine.pool import pool, stop_if
from seisvoice.survey import Box

if TYPE_CHECKING:
    from seisvoice.engine.volume import Volume

# Larger boxes are computed in several slabs, which bounds the kernels' working copies.
_MOST_SAMPLES = 4_000_000
_LEAST_LINES = 16


@dataclass(eq=False)
class _Stage:
    """One distinct volume of the chain: what is wanted of it, held of it, and still to compute."""

    volume: "Volume"
    wanted: Box | None = None
    held: list[tuple[Box, Block]] = field(default_factory=list)
    to_do: list[Box] = field(default_factory=list)
    users: list["_Stage"] = field(default_factory=list)
    inputs: list["_Stage"] = field(default_factory=list)

    def needs_of(self, other: "_Stage", boxes: Iterable[Box]) -> Iterator[Box]:
        name = other.volume._fingerprint
        for box in boxes:
            yield from (part for v, part in _inputs(self.volume, box) if v._fingerprint == name)


class Plan:
    """The work for one `box` of a volume, which one thread at a time fetches in inline order.

    Blocks are looked up in `cache` and added to it, if there is one. With `lines`, stages compute
    no more inlines at once than that, and no further ahead than they are asked.
    """

    def __init__(
        self,
        volume: "Volume",
        box: Box,
        cache: Cache | None = None,
        cancel: threading.Event | None = None,
        lines: int | None = None,
    ) -> None:
        self.cancel = cancel
        self._cache, self._lines = cache, lines
        # An array or a view is no stage, but its blocks take room all the same.
        self._result = 0 if volume._cached else volume._scratch(box)
        self._stages: dict[str, _Stage] = {}
        for source, part in _resolved(volume, box):
            stage = self._stage_of(source)
            stage.wanted = _around([stage.wanted, part])
        # Inputs were listed before their users.
        for stage in reversed(self._stages.values()):
            needs = (part for user in stage.users for part in user.needs_of(stage, user.to_do))
            if wanted := _around([stage.wanted, *needs]):
                stage.wanted = wanted = stage.volume._widened(wanted)
                name = stage.volume._fingerprint
                stage.held, stage.to_do = cache.cover(name, wanted) if cache else ([], [wanted])

    def fetch(self, volume: "Volume", box: Box) -> Block:
        """The block of `box`. It may be shared, so callers must not write to it."""
        stop_if(self.cancel)
        if not volume._cached:
            return volume._compute(box, self)
        stage, layout = self._stages[volume._fingerprint], volume._layout
        while due := [part for part in stage.to_do if part.inline.start < box.inline.stop]:
            self._advance(stage, due[0], box.inline.stop)
        pieces = [(outer, block) for outer, block in stage.held if outer.overlap(box).size]
        if not stage.users:
            stage.held = [(b, block) for b, block in stage.held if b.inline.stop > box.inline.stop]
        if len(pieces) == 1:
            outer, block = pieces[0]
            return block[layout.index(box, outer)]
        whole = np.empty(layout.shape(box), np.float32)
        for outer, block in pieces:
            part = outer.overlap(box)
            whole[layout.index(part, box)] = block[layout.index(part, outer)]
        return whole

    def costs(self, lines: int) -> tuple[int, float]:
        """For a run of tiles like this plan's box: roughly its bytes, and its samples of work."""
        held, scratch, work = 0, self._result, self._result / 2
        slabs = {
            s: s.wanted.along(0, s.wanted.inline[-lines:])
            for s in self._stages.values()
            if s.wanted
        }
        for stage, slab in slabs.items():
            size = math.prod(stage.volume._layout.shape(slab))
            starts = [b.inline.start for u in stage.users for b in u.needs_of(stage, [slabs[u]])]
            # Blocks are dropped whole, so up to one more slab lingers.
            span = slab.inline.stop - min(starts) + len(slab.inline) if starts else len(slab.inline)
            held += size * min(span, stage.volume.inlines.count) // len(slab.inline)
            read = [math.prod(v._layout.shape(b)) for v, b in _inputs(stage.volume, slab)]
            scratch = max(scratch, stage.volume._scratch(slab))
            work += size + max(read, default=0) / 2
        return 4 * (held + scratch), work

    def _stage_of(self, volume: "Volume") -> _Stage:
        if volume._fingerprint not in self._stages:
            sources = (source for source, _ in _inputs(volume, volume.grid.box))
            stage = _Stage(volume, inputs=list(dict.fromkeys(map(self._stage_of, sources))))
            for source in stage.inputs:
                source.users.append(stage)
            self._stages[volume._fingerprint] = stage
        return self._stages[volume._fingerprint]

    def _advance(self, stage: _Stage, part: Box, asked: int) -> None:
        """Compute the first inlines of `part`, and drop the inputs that were needed last for it."""
        pool.make_way()
        if self._lines:
            count = min(self._lines, asked - part.inline.start)
        else:
            samples = math.prod(stage.volume.grid.shape_of(part))
            slabs = min(-(-samples // _MOST_SAMPLES), -(-len(part.inline) // _LEAST_LINES))
            count = -(-len(part.inline) // slabs)
        slab, rest = part.along(0, part.inline[:count]), part.along(0, part.inline[count:])
        block = stage.volume._compute(slab, self)
        stage.held.append((slab, block))
        stage.to_do = [b for b in (rest if box == part else box for box in stage.to_do) if b.size]
        if self._cache:
            self._cache.put(stage.volume._fingerprint, slab, block)
        for source in stage.inputs:
            needs = [b for user in source.users for b in user.needs_of(source, user.to_do)]
            source.held = [h for h in source.held if any(h[0].overlap(b).size for b in needs)]


def _resolved(volume: "Volume", box: Box) -> Iterator[tuple["Volume", Box]]:
    """The stages that hold `box`: the volume itself, or those that it is only a view of."""
    if volume._cached:
        yield volume, box
    else:
        yield from _inputs(volume, box)


def _inputs(volume: "Volume", box: Box) -> Iterator[tuple["Volume", Box]]:
    for parent, part in volume._needs(box):
        yield from _resolved(parent, part)


def _around(boxes: Iterable[Box | None]) -> Box | None:
    """The smallest box that holds all those given."""
    axes = list(zip(*(box for box in boxes if box is not None), strict=True))
    if not axes:
        return None
    return Box(*(range(min(r.start for r in a), max(r.stop for r in a)) for a in axes))
