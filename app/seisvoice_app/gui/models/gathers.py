"""The gather at the cursor, before and after the selected prestack step."""

import threading
from dataclasses import dataclass

import numpy as np

from seisvoice.engine.blocks import Block
from seisvoice.engine.jobs import screen_tile
from seisvoice.engine.volume import Volume
from seisvoice.survey import Box, Grid
from seisvoice_app.gui.models.background import Background
from seisvoice_app.gui.models.board import Board
from seisvoice_app.gui.models.builds import Builds
from seisvoice_app.gui.models.cursor import Cursor
from seisvoice_app.gui.models.layer import Layer
from seisvoice_app.gui.models.layers import Layers
from seisvoice_app.gui.models.planes import Direction, Position
from seisvoice_app.gui.models.study import Study


@dataclass(frozen=True)
class _Question:
    grid: Grid
    volumes: tuple[Volume, ...]
    components: tuple[int, ...]
    bin: Position


@dataclass(frozen=True, eq=False)
class Gathers:
    """Before, after and before − after, or just the first. Each is (offset, azimuth, z)."""

    grid: Grid
    blocks: tuple[Block, ...]

    def panels(self, across: Direction, at: Position) -> list[Block]:
        """Each as (z, trace): all offsets at one azimuth, or all azimuths at one offset."""
        if across is Direction.OFFSET:
            return [block[:, at[Direction.AZIMUTH]].T for block in self.blocks]
        return [block[at[Direction.OFFSET]].T for block in self.blocks]


class GatherStudy(Study[_Question, Gathers]):
    """Follows the cursor and the selection while the board's arrangement shows gathers."""

    def __init__(
        self, background: Background, cursor: Cursor, layers: Layers, builds: Builds, board: Board
    ) -> None:
        super().__init__(layers, background, _fetch)
        self._cursor, self._layers, self._builds, self._board = cursor, layers, builds, board
        #: The step's input and the step, or a file alone.
        self.compared: list[Layer] = []
        for signal in (cursor.moved, layers.selection_changed, builds.changed, board.changed):
            signal.connect(self._follow)

    @property
    def busy_building(self) -> bool:
        return any(self._builds.busy(layer.id) for layer in self.compared)

    @property
    def problem(self) -> str:
        errors = (self._builds.error(layer.id) for layer in self.compared)
        return str(next(filter(None, errors), None) or self.error or "")

    def _follow(self) -> None:
        selected, builds = self._layers.selected, self._builds
        self.compared = []
        if selected and self._board.arrangement.kind == "gathers":
            self.compared = self._prestack(selected) or self._prestack(next(iter(self._layers)))
        volumes = tuple(filter(None, (builds.latest(layer.id) for layer in self.compared)))
        components = tuple(builds.component(layer.id) for layer in self.compared)
        at = self._cursor.position[:2]
        self.ask(_Question(self._cursor.grid, volumes, components, at) if volumes else None)

    def _prestack(self, layer: Layer) -> list[Layer]:
        """The last two layers behind this one that hold gathers: a stack shows what went in."""
        lineage = [(step, self._builds.latest(step.id)) for step in self._layers.lineage(layer.id)]
        return [step for step, volume in lineage if volume and volume.grid.gather_shape][-2:]


def _fetch(question: _Question, cancel: threading.Event) -> Gathers:
    grid, (i, j) = question.grid, question.bin
    shape = len(grid.offsets) or 1, len(grid.azimuths) or 1, grid.z.count
    blocks = []
    for volume, component in zip(question.volumes, question.components, strict=True):
        whole, extent = np.full(shape, np.nan, np.float32), grid.locate(volume.grid)
        box = Box(range(i, i + 1), range(j, j + 1), grid.box.z).overlap(extent)
        if box.size:
            block = screen_tile(volume, box.shifted([-start for start in extent.start]), cancel)
            block = block[component] if volume.components else block
            whole[..., box.z.start : box.z.stop] = block.reshape(*shape[:2], -1)
        blocks.append(whole)
    if len(blocks) == 2:
        blocks.append(blocks[0] - blocks[1])
    return Gathers(grid, tuple(blocks))
