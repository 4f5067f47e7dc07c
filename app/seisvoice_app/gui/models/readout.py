"""Words for a point of the survey."""

import math

from seisvoice_app.gui.models.cursor import Cursor
from seisvoice_app.gui.models.planes import Direction, Position


def describe_position(cursor: Cursor, position: Position) -> list[str]:
    """Line numbers, z, and map coordinates if the survey has them."""
    parts = [
        f"{scale.name} {scale.text(index)}"
        for direction, scale, index in zip(Direction, cursor.scales, position, strict=True)
        if direction <= Direction.Z or scale.listed
    ]
    if placement := cursor.grid.placement:
        digits = 6 if placement.unit == "deg" else 1
        x, y = placement.xy(position[Direction.INLINE], position[Direction.CROSSLINE])
        parts.append(f"X {x:.{digits}f}  Y {y:.{digits}f} {placement.unit}")
    return parts


def describe_value(value: float | None) -> str:
    if value is None:
        return "–"
    return "no trace" if math.isnan(value) else f"{value:.5g}"
