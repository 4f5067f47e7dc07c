"""Volumes made from other volumes: a block function's result, a crop, one component."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from seisvoice.engine.blocks import Block, Mask
from seisvoice.engine.fingerprint import fingerprint
from seisvoice.engine.jobs import Context
from seisvoice.engine.pool import stop_if
from seisvoice.engine.volume import Step, Volume
from seisvoice.errors import GeometryError
from seisvoice.survey import Box, Halo


class Mapped(Volume):
    """A pure block function of one or more volumes, over the part that they have in common."""

    def __init__(
        self,
        function: Callable[..., Block],
        inputs: Sequence[tuple[Volume, Halo]],
        components: Sequence[str],
        whole_traces: bool,
        stacks: bool,
    ) -> None:
        parents = [volume._without_dead_traces() for volume, _ in inputs]
        first = parents[0].grid
        extents = [first.locate(parent.grid) for parent in parents]
        common = first.box
        for extent in extents:
            common = common.overlap(extent)
        if not common.size:
            raise GeometryError("The volumes do not overlap. Use volumes of the same survey.")
        self._function = function
        self._whole_traces = whole_traces
        self._halos = [halo for _, halo in inputs]
        self._offsets = [tuple(s.start for s in common.within(extent)) for extent in extents]
        sources = [parent._fingerprint for parent in parents]
        name = fingerprint(function, self._halos, whole_traces, sources)
        grid = first.cut(common)
        if stacks:
            grid = replace(grid, offsets=(), azimuths=())
        super().__init__(grid, name, components=components, parents=parents)

    def _fetch(self, box: Box, context: Context) -> Block:
        if not self._whole_traces:
            return super()._fetch(box, context)
        outer = box.along(2, self.grid.box.z)
        return super()._fetch(outer, context)[self._layout.index(box, outer)]

    def _compute(self, box: Box, context: Context) -> Block:
        # Later inputs tend to derive from the first, and to pull more of it than this step does.
        # Asking for them first lets the first input come from the cache.
        blocks = [self._input(k, box, context) for k in reversed(range(len(self._parents)))][::-1]
        stop_if(context.cancel)
        result = np.asarray(self._function(*blocks), np.float32)
        if result.shape != self._layout.shape(box):
            raise ValueError(
                f"A block function returned shape {result.shape} for a box of shape "
                f"{self._layout.shape(box)}. It must drop the halo from its result."
            )
        if not result.flags.writeable:
            result = result.copy()
        layout = self._parents[0]._layout
        missing = layout.missing(blocks[0][layout.index(box, box.grown(self._halos[0]))])
        missing = ~self._per_trace(~missing)
        if missing.any():
            result[..., missing, :] = np.nan
        return result

    def _input(self, k: int, box: Box, context: Context) -> Block:
        parent = self._parents[k]
        wanted = box.shifted(self._offsets[k]).grown(self._halos[k])
        inside = wanted.overlap(parent.grid.box)
        block = parent._layout.pad(parent._fetch(inside, context), inside, wanted).view()
        block.flags.writeable = False
        return block

    def _present(self) -> Mask:
        parent = self._parents[0]
        i, j, _ = self.grid.box.shifted(self._offsets[0]).within(parent.grid.box)
        return self._per_trace(parent._present()[i, j])

    def _per_trace(self, held: Mask) -> Mask:
        """A mask of the first input's traces as one of this volume's: a stack needs any one."""
        return np.asarray(held.any(axis=tuple(range(len(self.grid.shape) - 1, held.ndim))))

    def _working_bytes(self, box: Box) -> int:
        if self._whole_traces:
            box = box.along(2, self.grid.box.z)
        total = super()._working_bytes(box)
        for parent, halo in zip(self._parents, self._halos, strict=True):
            wanted = box.grown(halo)
            inside = Box.of_shape(list(map(min, wanted.shape, parent.grid.box.shape)))
            # The padded block, and the kernel's rearranged copy of it.
            total += parent._working_bytes(inside) + 8 * math.prod(parent._layout.shape(wanted))
        return total


class Crop(Volume):
    """A box of another volume."""

    _cached = False

    def __init__(self, parent: Volume, box: Box) -> None:
        grid = parent.grid.cut(box)
        super().__init__(
            grid,
            fingerprint("crop", box, parent._fingerprint),
            components=parent.components,
            parents=[parent],
            warnings=parent.warnings,
        )
        self._box = box
        names = ("inlines", "crosslines", "z")
        ends = {name: [a.first, a.last] for name, a in zip(names, grid.axes, strict=True)}
        self._step = Step("crop", ends, {"volume": parent})

    def _compute(self, box: Box, context: Context) -> Block:
        return self._parents[0]._fetch(box.shifted(self._box.start), context)

    def _present(self) -> Mask:
        i, j, _ = self._box.within(self._parents[0].grid.box)
        return self._parents[0]._present()[i, j]

    def _without_dead_traces(self) -> Volume:
        return Crop(self._parents[0]._without_dead_traces(), self._box)

    def _working_bytes(self, box: Box) -> int:
        return self._parents[0]._working_bytes(box)


class Components(Volume):
    """One component of another volume, or several of them."""

    _cached = False

    def __init__(self, parent: Volume, names: str | tuple[str, ...]) -> None:
        single = isinstance(names, str)
        name = fingerprint(names, parent._fingerprint)
        super().__init__(parent.grid, name, components=() if single else names, parents=[parent])
        self._names = names
        find = parent.components.index
        self._index = find(names) if isinstance(names, str) else list(map(find, names))
        self._step = Step("component", {"name": names}, {"volume": parent})

    def _compute(self, box: Box, context: Context) -> Block:
        block: Block = self._parents[0]._fetch(box, context)[self._index]
        return block

    def _present(self) -> Mask:
        return self._parents[0]._present()

    def _without_dead_traces(self) -> Volume:
        return Components(self._parents[0]._without_dead_traces(), self._names)

    def _working_bytes(self, box: Box) -> int:
        return self._parents[0]._working_bytes(box)
