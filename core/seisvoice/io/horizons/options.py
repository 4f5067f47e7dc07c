"""The choices that override what a horizon file seems to say."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, TypedDict

from seisvoice.errors import ParameterError

Roles = tuple[str, ...]
LINES: Roles = ("inline", "crossline")
XY: Roles = ("x", "y")
TRACE: Roles = ("trace",)
_ROLES = (*LINES, *XY, *TRACE, "z", "name")
_CHOICES = {
    "z_unit": ("ms", "s", "m", "km", "ft"),
    "z_positive": ("down", "up"),
    "locate_by": ("lines", "xy"),
    "decimal": (".", ","),
}


class Overrides(TypedDict, total=False):
    """The keyword options of `open_horizon`, which explains them."""

    columns: str | Sequence[str] | None
    z_unit: Literal["ms", "s", "m", "km", "ft"] | None
    z_positive: Literal["down", "up"] | None
    null: float | None
    locate_by: Literal["lines", "xy"] | None
    decimal: Literal[".", ","] | None
    encoding: str | None
    fill_gaps: int


@dataclass(frozen=True)
class Options:
    """`Overrides` that have been checked. None leaves the matter to the evidence."""

    columns: tuple[str, ...] | None = None
    z_unit: str | None = None
    z_positive: str | None = None
    null: float | None = None
    locate_by: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    fill_gaps: int = 0


def checked(overrides: Overrides) -> Options:
    given: dict[str, object] = {k: v for k, v in overrides.items() if v is not None}
    for key, value in given.items():
        if key not in Overrides.__annotations__:
            known = ", ".join(Overrides.__annotations__)
            raise ParameterError(f"Horizons have no option {key}. Choose from {known}.")
        if key in _CHOICES and not (isinstance(value, str) and value in _CHOICES[key]):
            choices = ", ".join(map(repr, _CHOICES[key]))
            raise ParameterError(f"{key} cannot be {value!r}. Choose from {choices}.")
    null, gaps = given.get("null", math.nan), given.get("fill_gaps", 0)
    if not isinstance(null, Real):
        raise ParameterError(f"null cannot be {null!r}. Give a number, such as -999.25.")
    if not isinstance(gaps, Integral) or int(gaps) < 0:
        raise ParameterError(f"fill_gaps cannot be {gaps!r}. Give a number of lines, 0 or more.")
    columns = overrides.get("columns")
    return Options(
        None if columns is None else _roles(columns),
        overrides.get("z_unit"),
        overrides.get("z_positive"),
        float(null) if "null" in given else None,
        overrides.get("locate_by"),
        overrides.get("decimal"),
        overrides.get("encoding"),
        int(gaps),
    )


def _roles(columns: str | Sequence[str]) -> tuple[str, ...]:
    words = columns.replace(",", " ").split() if isinstance(columns, str) else columns
    roles = tuple(str(word).lower() for word in words) if isinstance(words, Sequence) else ()
    used = [role for role in roles if role != "-"]
    located = any({*group} <= {*used} for group in (LINES, XY, TRACE))
    if not ({*used} <= {*_ROLES} and len({*used}) == len(used) and "z" in used and located):
        raise ParameterError(
            f"columns cannot be {columns!r}. List the file's columns in order, as in "
            '"inline crossline - z". It takes z, and inline and crossline, x and y, or the trace '
            'of a 2D line; also name, and "-" for each column to skip.'
        )
    return roles
