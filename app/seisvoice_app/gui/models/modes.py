"""Saying so, with a way out, whenever a mode changes what the window shows or does."""

from functools import partial

from seisvoice_app.gui.models.base import Model
from seisvoice_app.gui.models.board import Board
from seisvoice_app.gui.models.notices import Notice, Notices, Remedy
from seisvoice_app.gui.models.slicing import Slicing
from seisvoice_app.gui.models.tools import Tool, Tools

_BOXED = "Attributes are computed only inside the box. An export is still whole."


class Modes(Model):
    def __init__(self, notices: Notices, tools: Tools, board: Board, slicing: Slicing) -> None:
        super().__init__(notices)
        self._notices, self._tools, self._board, self._slicing = notices, tools, board, slicing
        self._told: dict[str, str] = {}
        tools.changed.connect(self._follow)
        board.changed.connect(self._follow)

    def _follow(self) -> None:
        level = self._slicing.flattening
        unflatten = Remedy("Unflatten", partial(self._slicing.flatten, 0))
        modes = {
            "tool": (self._tools.tool.value, Remedy("Done", partial(self._tools.take, Tool.LOOK))),
            "box": (_BOXED * bool(self._board.box), Remedy("Whole slices", self._board.release)),
            "flat": (
                f"The views are flattened on {level.horizon.name}." if level else "",
                unflatten,
            ),
        }
        for topic, (text, remedy) in modes.items():
            if text != self._told.get(topic, ""):
                self._told[topic] = text
                if text:
                    self._notices.post(topic, Notice("info", text, (remedy,)))
                else:
                    self._notices.dismiss(topic)
