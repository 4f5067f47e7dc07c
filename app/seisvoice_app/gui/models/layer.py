"""What a layer is, as immutable values. A tuple of them is all that undo or a project needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from seisvoice.engine.registry import Attribute
from seisvoice.engine.volume import Volume
from seisvoice_app.gui.models.colours import Limits


@dataclass(frozen=True)
class Source:
    """An opened file, with the options that it was opened with."""

    volume: Volume
    path: Path
    options: Mapping[str, Any] = field(default_factory=dict)
    synthetic: bool = False

    @property
    def name(self) -> str:
        return "Demo survey (synthetic)" if self.synthetic else self.path.name


@dataclass(frozen=True)
class Link:
    """Another layer as an input: all of it, or one component.

    Components go by number, because their names change as frequencies are tuned.
    """

    layer: int
    component: int | None = None

    def pick(self, volume: Volume) -> Volume:
        if self.component is None or not volume.components:
            return volume
        return volume[volume.components[min(self.component, len(volume.components) - 1)]]


@dataclass(frozen=True)
class Derivation:
    """An attribute of another layer. `values` holds what was set, with links for volumes."""

    attribute: Attribute
    input: Link
    values: Mapping[str, Any] = field(default_factory=dict)

    @property
    def links(self) -> list[Link]:
        """All inputs, the main one first."""
        nested = (v if isinstance(v, tuple) else (v,) for v in (self.input, *self.values.values()))
        return [item for items in nested for item in items if isinstance(item, Link)]

    def build(self, volumes: Mapping[int, Volume]) -> Volume:
        """The attribute of these layers' volumes. It may read traces, to choose values."""

        def resolve(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(resolve, value))
            return value.pick(volumes[value.layer]) if isinstance(value, Link) else value

        values = {name: resolve(value) for name, value in self.values.items()}
        return self.attribute(resolve(self.input), **values)


@dataclass(frozen=True)
class Style:
    """How a layer is drawn.

    Colours of None are those that the attribute declares, and limits of None come from the fixed
    sample of traces.
    """

    colours: str | None = None
    reverse: bool = False
    limits: Limits | None = None
    component: int = 0


@dataclass(frozen=True)
class Layer:
    id: int
    name: str
    origin: Source | Derivation
    style: Style = field(default_factory=Style)

    @property
    def attribute(self) -> Attribute | None:
        return self.origin.attribute if isinstance(self.origin, Derivation) else None

    @property
    def links(self) -> list[Link]:
        return self.origin.links if isinstance(self.origin, Derivation) else []

    @property
    def parent(self) -> int | None:
        return self.origin.input.layer if isinstance(self.origin, Derivation) else None
