"""Layers stored on disk, which are then read and not computed."""

import hashlib
import logging
from pathlib import Path

import seisvoice as sv
from seisvoice.engine.blocks import Block, Mask
from seisvoice.engine.fingerprint import fingerprint
from seisvoice.engine.plan import Plan
from seisvoice.engine.recipe import recipe_of
from seisvoice.io.source import FileVolume
from seisvoice.survey import Box
from seisvoice_app.gui.models.layer import Store

_log = logging.getLogger(__name__)


class Kept(sv.Volume):
    """A stored copy in the place of an attribute: it has the same steps and the same sources.

    Unlike in a survey, a trace of zeros in it is a result and not a dead trace.
    """

    _cached = False

    def __init__(self, original: sv.Volume, copy: sv.Volume) -> None:
        name = fingerprint("kept", copy._fingerprint)
        super().__init__(original.grid, name, components=original.components, parents=[copy])
        self._original, self._step = original, original._step
        self._origins = (*original._origins, copy)

    def _compute(self, box: Box, plan: Plan) -> Block:
        return plan.fetch(self._parents[0], box)

    def _present(self) -> Mask:
        return self._original._present()


def digest_of(volume: sv.Volume, copy: sv.Volume) -> str:
    """Changes with any step or source behind the volume, and when the copy is written again.

    It does not change when an earlier step is stored.
    """
    sources = sorted({v._fingerprint for v in _sources(volume) if isinstance(v, FileVolume)})
    facts = recipe_of(volume, Path("/")), sources, copy._fingerprint
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:32]


def stored_or(volume: sv.Volume, store: Store | None) -> sv.Volume:
    """The stored copy if it is of just this volume and can be read, or else the volume."""
    if store is None:
        return volume
    try:
        copy = sv.open(store.path)
    except sv.ReadError as error:
        _log.warning("A stored layer is computed instead: %s", error)
        return volume
    return Kept(volume, copy) if store.digest == digest_of(volume, copy) else volume


def _sources(volume: sv.Volume) -> list[sv.Volume]:
    groups = ([v] if isinstance(v, sv.Volume) else v for v in volume._step.inputs.values())
    return [source for group in groups for one in group for source in _sources(one)] or [volume]
