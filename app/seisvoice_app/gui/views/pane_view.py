"""One pane: a header that chooses the slice and the layer, over the canvas."""

from PyQt6.QtCore import QSize, Qt, QTimer
from PyQt6.QtWidgets import QFrame, QGridLayout, QLabel, QSizePolicy

from seisvoice_app.gui.controls import Choice, Chooser, column, row
from seisvoice_app.gui.models.base import Signal
from seisvoice_app.gui.models.pane import Pane
from seisvoice_app.gui.models.picture import GRACE_MS
from seisvoice_app.gui.models.planes import Direction, Plane, Position, planes_of
from seisvoice_app.gui.models.session import Session
from seisvoice_app.gui.models.slices import Region
from seisvoice_app.gui.models.wording import in_window_words
from seisvoice_app.gui.plain import label, tell
from seisvoice_app.gui.theme import Theme, set_state
from seisvoice_app.gui.views.canvas import Canvas, Crosshair, Dressing
from seisvoice_app.gui.views.stepper import Stepper

# Quicker work than this gets no badge, or stepping would flicker.
_PATIENCE_MS = 180
# Nor is anything dimmed while a drag keeps replacing the request.
_DIM_MS = GRACE_MS + 100
_LONG_WAIT_MS = 2500
_COMPILING = "\nA method is compiled on first use, and then kept."
_PROBLEM_WIDTH = 290


class PaneView(QFrame):
    #: The position under the pointer, or None.
    pointed = Signal(object)

    def __init__(self, session: Session, pane: Pane, theme: Theme) -> None:
        super().__init__()
        self.setObjectName("pane")
        self.pane = pane
        self._session = session
        self._theme = theme
        self._laid_out: object = None
        self._waiting = False
        self._stage: object = None
        self._patience, self._dim, self._long_wait = (QTimer(self) for _ in range(3))
        for timer in (self._patience, self._dim, self._long_wait):
            timer.setSingleShot(True)
            timer.timeout.connect(self._show_picture)

        cursor = session.cursor
        self.plane = Chooser("Kind of slice")
        self.plane.setIconSize(QSize(9, 9))
        self.plane.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.stepper = Stepper(cursor, theme, pane.stepped)
        self.layer = Chooser("Layer")
        self.layer.setMaximumWidth(230)
        self.maximise = theme.button("corners-out", "Maximise or restore this pane (M)")
        self.canvas = Canvas(theme, *(cursor.scales[d] for d in pane.plane.value))
        self.badge = label(role="badge")
        self.badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.problem = label(role="error", wrap=True)
        self._arrange()
        self._connect()

    def _arrange(self) -> None:
        header = row(self.plane, (self.stepper, 1), self.layer, self.maximise, spacing=2)
        header.setContentsMargins(2, 3, 4, 0)
        self.setLayout(column(header, (self.canvas, 1), spacing=0, margins=(1, 1, 1, 2)))
        over = QGridLayout(self.canvas)
        over.setContentsMargins(62, 14, 70, 41)
        over.setSizeConstraint(QGridLayout.SizeConstraint.SetNoConstraint)
        self.problem.setFixedWidth(_PROBLEM_WIDTH)
        notes: list[tuple[QLabel, Qt.AlignmentFlag]] = [
            (self.badge, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignHCenter),
            (self.problem, Qt.AlignmentFlag.AlignCenter),
        ]
        for note, place in notes:
            over.addWidget(note, 0, 0, place)
            note.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            note.hide()

    def _connect(self) -> None:
        board, cursor, pane = self._session.board, self._session.cursor, self.pane
        box = self.canvas.box
        self.plane.chosen.connect(lambda plane: board.turn(pane, plane))
        self.layer.chosen.connect(self._choose_layer)
        self.maximise.clicked.connect(self._toggle_maximised)
        self.canvas.focused.connect(lambda: board.activate(pane))
        self.canvas.picked.connect(
            lambda cell: cursor.move({pane.plane.rows: cell[0], pane.plane.columns: cell[1]})
        )
        self.canvas.outlined.connect(lambda region: board.confine(pane.plane, region))
        self.canvas.hovered.connect(lambda cell: self.pointed.emit(cell and self._position(cell)))
        box.stepped.connect(lambda steps: cursor.step(pane.stepped, steps))
        box.sigRangeChangedManually.connect(lambda _: board.zoom(pane.plane, self.canvas.zoom))
        board.zoomed.connect(self._follow_zoom)
        board.changed.connect(self._show_header)
        self._theme.changed.connect(self._show_header)
        self._session.builds.changed.connect(self._offer_layers)
        self._session.opened.connect(lambda: self._follow_zoom(pane.plane))
        pane.changed.connect(self._show_picture)
        pane.picture.changed.connect(lambda: self.canvas.display(pane.picture.pixels))

    def _position(self, cell: tuple[int, int]) -> Position:
        position = list(self._session.cursor.position)
        position[self.pane.plane.rows], position[self.pane.plane.columns] = cell
        return tuple(position)

    def _choose_layer(self, layer: int) -> None:
        self._session.board.show(self.pane, layer)
        self._session.layers.select(layer)

    def _toggle_maximised(self) -> None:
        board = self._session.board
        board.activate(self.pane)
        board.maximise(not board.maximised)

    def _follow_zoom(self, plane: Plane) -> None:
        if plane is self.pane.plane:
            self.canvas.look_at(self._session.board.zoom_of(plane))

    def _show_header(self) -> None:
        board, grid, pane = self._session.board, self._session.cursor.grid, self.pane
        several = sum(other.shown for other in board.panes) > 1
        set_state(self, "active", several and pane is board.active)
        self._theme.adorn(
            self.maximise, "corners-in" if board.maximised else "corners-out", "muted"
        )
        self.maximise.setVisible(several or board.maximised)
        planes = [
            Choice(p.title_on(grid), p, self._theme.icon("circle-fill", _role(p, self._session)))
            for p in planes_of(grid)
        ]
        self.plane.offer(planes, pane.plane)
        self.plane.setEnabled(len(planes) > 1)
        self.stepper.steer(pane.stepped)
        self.canvas.box.outlines = board.drawing.boxing
        self._offer_layers()
        self._lay_out_canvas()
        self._show_picture()

    def _offer_layers(self) -> None:
        session = self._session
        choices = [Choice(session.caption(layer.id), layer.id) for layer in session.layers]
        self.layer.offer(choices, self.pane.layer)

    def _lay_out_canvas(self) -> None:
        cursor, plane = self._session.cursor, self.pane.plane
        aspect = self._map_aspect() if plane is Plane.MAP else None
        if (cursor.grid, plane, aspect) != self._laid_out:
            self._laid_out = cursor.grid, plane, aspect
            across, down = (cursor.scales[direction] for direction in plane.value)
            self.canvas.lay_out(across, down, upwards=plane is Plane.MAP, aspect=aspect)
            self.canvas.box.steps = cursor.scales[self.pane.stepped].count > 1
            self._follow_zoom(plane)

    def _map_aspect(self) -> float | None:
        grid = self._session.cursor.grid
        if not self._session.board.drawing.true_maps:
            return None
        sizes = grid.placement.bin_size if grid.placement else (1.0, 1.0)
        inline, crossline = sizes if all(sizes) else (1.0, 1.0)
        return (crossline / grid.crosslines.step) / (inline / grid.inlines.step)

    def _show_picture(self) -> None:
        pane, canvas, drawing = self.pane, self.canvas, self._session.board.drawing
        if not pane.shown:
            return
        working = not pane.final and not pane.error
        if working and not self._waiting:
            self._patience.start(_PATIENCE_MS)
        stage = pane.feed.request, self._session.layers[pane.layer].origin
        if working and (not self._waiting or stage != self._stage):
            self._stage = stage
            self._dim.start(_DIM_MS)
            self._long_wait.start(_LONG_WAIT_MS)
        self._waiting = working
        staged = pane.stage != pane.layer
        late = working and not self._patience.isActive()
        whole = Region(range(canvas.down.count), range(canvas.across.count))
        stale = [whole] if pane.lagging else pane.feed.pending
        at, rows, columns = self._session.cursor.position, pane.plane.rows, pane.plane.columns
        crosshair = Crosshair(at[rows], at[columns], rows.name.lower(), columns.name.lower())
        outdated = frozenset(stale if pane.error or (working and not self._dim.isActive()) else ())
        lines = crosshair if drawing.crosshair else None
        box = self._session.board.box
        outline = Region(box[rows], box[columns]) if box and columns <= Direction.Z else None
        canvas.dress(Dressing(pane.picture.shading, drawing.smooth, outdated, lines, outline))
        tell(self.problem, in_window_words(str(pane.error or "")))
        tell(self.badge, self._activity() if late or pane.final or staged else "")

    def _activity(self) -> str:
        feed = self.pane.feed
        if self.pane.error:
            return ""
        computed = self._session.layers[self.pane.layer].attribute is not None
        why = _COMPILING if computed and not (feed.ready or self._long_wait.isActive()) else ""
        if self.pane.stage != self.pane.layer:
            names = {
                layer.id: layer.name for layer in self._session.layers.lineage(self.pane.layer)
            }
            if self.pane.stage in names:
                step = f"Step {list(names).index(self.pane.stage)} of {len(names) - 1}"
                shown = f"{step}: {names[self.pane.stage]}"
                return (
                    f"{shown}… {self.pane.progress:.0%}"
                    if feed.pending
                    else f"{shown}. More to come…"
                )
        if feed.request is None:
            return f"Preparing…{why}"
        if feed.pending or self.pane.lagging:
            return f"Updating… {self.pane.progress:.0%}{why}"
        return "" if feed.ready else "This slice lies outside the layer"


def _role(plane: Plane, session: Session) -> str:
    """The theme's colour for a plane: that of its line in the other panes."""
    return plane.stepped_on(session.cursor.grid).name.lower()
