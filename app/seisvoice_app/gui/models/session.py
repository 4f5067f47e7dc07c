"""Everything that one window holds."""

from dataclasses import replace

from PyQt6.QtCore import QObject, QTimer

from seisvoice.engine.registry import attributes
from seisvoice.errors import GeometryError, SeisvoiceError
from seisvoice_app.gui.models.background import Background
from seisvoice_app.gui.models.base import Model, Signal
from seisvoice_app.gui.models.board import Board
from seisvoice_app.gui.models.builds import Builds
from seisvoice_app.gui.models.cursor import Cursor
from seisvoice_app.gui.models.gathers import GatherStudy
from seisvoice_app.gui.models.inputs import Inputs, Route
from seisvoice_app.gui.models.jobs import Jobs
from seisvoice_app.gui.models.layer import Layer, Source
from seisvoice_app.gui.models.layers import Layers
from seisvoice_app.gui.models.notices import Notice, Notices, Remedy
from seisvoice_app.gui.models.slices import SliceFeed
from seisvoice_app.gui.models.tiles import TileQueue
from seisvoice_app.gui.models.wavenumbers import WavenumberStudy
from seisvoice_app.gui.models.wording import with_component

#: Every stacked survey opens with this attribute beside it.
FIRST_ATTRIBUTE = "multispectral-coherence"

_PANES = 4


class Session(Model):
    """The models of one window, wired together."""

    #: A survey took the place of the one before.
    opened = Signal()
    #: Work began, advanced or ended.
    progressed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.background = Background(self)
        self._queue = TileQueue()
        self.cursor = Cursor(self)
        self.layers = Layers(self)
        self.builds = Builds(self.layers, self.background)
        self.jobs = Jobs(self.background)
        self.notices = Notices(self)
        feeds = [SliceFeed(self, self._queue, self.background) for _ in range(_PANES)]
        self.board = Board(feeds, self.cursor, self.layers, self.builds)
        self.inputs = Inputs(self.layers, self.builds)
        self.gathers = GatherStudy(
            self.background, self.cursor, self.layers, self.builds, self.board
        )
        self.wavenumbers = WavenumberStudy(self.background, self.layers, self.builds)
        self._studies = self.gathers, self.wavenumbers
        self._boxed = False, False
        self.board.changed.connect(self._explain_box)
        # Waiting for the event loop tells of many changes at once, and never of half of one.
        soon = QTimer(self)
        soon.setSingleShot(True)
        soon.timeout.connect(self._queue.resume)
        soon.timeout.connect(self.progressed)
        signals = [study.changed for study in self._studies]
        for changed in (self.jobs.changed, *signals, *(pane.changed for pane in self.board.panes)):
            changed.connect(self._queue.pause)
            changed.connect(soon.start)

    @property
    def settled(self) -> bool:
        """Whether every pane has its final picture, and no job is running."""
        studying = self.gathers.busy_building or any(study.busy for study in self._studies)
        return not (studying or list(self.jobs)) and all(pane.final for pane in self.board.panes)

    @property
    def errors(self) -> list[SeisvoiceError]:
        """Why panes are without their picture."""
        return [pane.error for pane in self.board.panes if pane.error]

    def start(self, source: Source, at: tuple[float, float, float] | None = None) -> None:
        """Make `source` the survey, with the cursor `at` these line numbers and z."""
        layers, kept = self.layers, self._carried_over(source)
        followed = next((pane.layer for pane in self.board.panes if pane.follows), 0)
        self.board.clear()
        self.builds.forget()
        if at or source.volume.grid != self.cursor.grid:
            self.cursor.reset(source.volume.grid, at)
        layers.restore(kept or [layers.new(source)])
        survey, *others = layers
        first = attributes().get(FIRST_ATTRIBUTE)
        if first and not others and _is_stack(source):
            others = [layers.derive([first], survey.id)]
        shown = followed if followed in layers else (others or [survey])[-1].id
        layers.select(shown)
        self.board.reset(shown)
        self.opened.emit()

    def follow(self, route: Route) -> None:
        """Add the attributes of a route. A prestack filter is shown before and after."""
        self.layers.derive(route.attributes, route.start.id)
        if route.attributes[-1].group == "Filters" and self.inputs.holds_gathers(route.start):
            self.board.show_gathers()

    def check(self, source: Source) -> None:
        """Refuse a file that is not sampled like the survey, or does not overlap it."""
        grid, other = self.cursor.grid, source.volume.grid
        if not grid.locate(other).overlap(grid.box).size:
            raise GeometryError(f"{source.name} lies outside this survey. Open it on its own.")
        if other.gather_shape and (other.offsets, other.azimuths) != (grid.offsets, grid.azimuths):
            raise GeometryError(
                f"{source.name} holds gathers with offsets that this survey lacks. "
                "Open it first, and add the other volumes to it."
            )

    def add(self, source: Source, replacing: int | None = None) -> None:
        """Add a file as a layer."""
        self.check(source)
        if replacing is not None and replacing in self.layers:
            self.layers.edit(replacing, origin=source)
        else:
            self.layers.add(source)

    def caption(self, layer: int) -> str:
        """A layer's name, with the component on screen if it has several."""
        name, volume = self.layers[layer].name, self.builds.latest(layer)
        if volume is None or not volume.components:
            return name
        return with_component(name, volume.components[self.builds.component(layer)])

    def close(self) -> None:
        """Cancel all work. It takes a moment to stop: see `wait`."""
        self.background.close()
        self.board.clear()

    def wait(self) -> None:
        """Block until the work has stopped, so that exports have removed their partial files."""
        self.background.wait()
        self._queue.wait()

    def _explain_box(self) -> None:
        board = self.board
        before, self._boxed = self._boxed, (board.drawing.boxing, board.box is not None)
        if self._boxed == before:
            return
        if board.drawing.boxing:
            text, back = "Drag a box on a slice, around what you want to tune on.", "Cancel"
        else:
            text = "Attributes are computed only inside the box. An export is still whole."
            back = "Back to whole slices"
        if any(self._boxed):
            self.notices.post("box", Notice("info", text, (Remedy(back, board.release),)))
        else:
            self.notices.dismiss("box")

    def _carried_over(self, source: Source) -> list[Layer]:
        """The survey's attributes, as tuned, on a new survey. None, if they cannot apply to it."""
        survey, layers = self.layers.survey, self.layers
        if survey is None or not isinstance(survey.origin, Source):
            return []
        old, new = survey.origin.volume.grid, source.volume.grid
        if not (_is_stack(survey.origin) and _is_stack(source)) or old.z_unit != new.z_unit:
            return []
        files = [layer.id for layer in layers if layer.parent is None and layer is not survey]
        dropped = set() if old == new else set().union(*map(layers.downstream, files))
        kept = [replace(survey, name=source.name, origin=source), *list(layers)[1:]]
        return [
            replace(layer, style=replace(layer.style, limits=None))
            for layer in kept
            if layer.id not in dropped
        ]


def _is_stack(source: Source) -> bool:
    return not (source.volume.components or source.volume.grid.gather_shape)
