"""What the commands share about horizon files: their flags, opening one, and writing one."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import seisvoice as sv
from seisvoice.engine.parameters import About, parameters_of
from seisvoice_app.cli.flags import flag_of
from seisvoice_app.cli.terminal import complain


@dataclass(frozen=True)
class _Reading:
    """The options of `open_horizon`."""

    name: Annotated[str | None, About("Which one, of a file that has several.")] = None
    columns: Annotated[str | None, About('The roles in order, such as "x y - z".')] = None
    z_unit: Annotated[Literal["ms", "s", "m", "km", "ft"] | None, About("The unit of z.")] = None
    z_positive: Annotated[Literal["down", "up"] | None, About("The direction of z.")] = None
    null: Annotated[float | None, About("The z that marks a missing pick.")] = None
    locate_by: Annotated[Literal["lines", "xy"] | None, About("Which of the two to trust.")] = None
    decimal: Annotated[Literal[".", ","] | None, About("The decimal mark.")] = None
    encoding: Annotated[str | None, About("The text's encoding, such as cp1251.")] = None
    fill_gaps: Annotated[
        int | None, About("Interpolate across gaps of up to this many lines.", low=0)
    ] = None


_OPTIONS = parameters_of(_Reading)
HORIZON = {f"horizon_{name}": parameter for name, parameter in _OPTIONS.items()}
HORIZON_FLAGS = {"Reading a horizon, to override what is found": HORIZON}

_KEYWORD = re.compile(rf"\b({'|'.join(_OPTIONS)})=(?=([\w\"'-])?)")
_EXTENSIONS = (".txt", ".dat", ".tsv", ".csv", ".xyz", ".zmap", ".zmp")


def open_horizon(path: Path, survey: sv.Volume, flags: Mapping[str, Any]) -> sv.Horizon:
    given = {name: flags.get(f"horizon_{name}") for name in _OPTIONS}
    # NaN says that no value is a null, and no other flag takes it.
    null = given.pop("null")
    options = {name: _OPTIONS[name].check(v) for name, v in given.items() if v is not None}
    if null is not None:
        options["null"] = float("nan") if null.lower() == "nan" else _OPTIONS["null"].check(null)
    try:
        horizon = sv.open_horizon(path, survey, **options)
    except sv.SeisvoiceError as error:
        error.args = (_as_flags(str(error)),)
        raise
    for warning in horizon.warnings:
        complain("Warning", f"{path.name}: {_as_flags(warning)}")
    return horizon


def check_target(path: Path, overwrite: bool, inputs: Iterable[Path | str | None]) -> None:
    """Refuse before the work what could not be saved after it."""
    if path.suffix.lower() not in _EXTENSIONS:
        raise sv.WriteError(
            f"Cannot tell a horizon format from the name {path.name}. "
            f"End it in one of {', '.join(_EXTENSIONS)}."
        )
    if not path.parent.is_dir():
        raise sv.WriteError(
            f"The folder {path.parent} does not exist. Create it, or choose another."
        )
    if path.exists():
        if any(source and Path(source).exists() and path.samefile(source) for source in inputs):
            raise sv.WriteError(f"Writing {path} would destroy an input. Choose another name.")
        if not overwrite:
            raise sv.WriteError(f"{path} exists. Choose another name, or give --overwrite.")


def _as_flags(message: str) -> str:
    """The reader words its remedies for Python."""
    message = re.sub(r", or read them all with open_horizons", "", message)
    return _KEYWORD.sub(lambda m: flag_of(f"horizon_{m[1]}") + (" " if m[2] else ""), message)
