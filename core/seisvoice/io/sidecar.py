"""The TOML file beside an export: its recipe and its geometry."""

import codecs
import tomllib
from pathlib import Path

import tomlkit

from seisvoice.engine.recipe import recipe_of
from seisvoice.engine.volume import Volume
from seisvoice.errors import ReadError
from seisvoice.io.description import describe, described
from seisvoice.io.source import Source
from seisvoice.survey import Grid

_MOST_BYTES = 2**26


def sidecar_of(path: Path) -> Path:
    """The whole name is kept, so that `a.sgy` and `a.npy` each have their own."""
    return path.with_name(path.name + ".toml")


def sidecar_bytes(volume: Volume, folder: Path) -> bytes:
    """The sidecar for an export of `volume` into `folder`."""
    geometry = describe(volume.grid, volume.components)
    track = geometry.get("placement", {}).pop("track", None)
    text = tomlkit.dumps(recipe_of(volume, folder) | {"geometry": geometry})
    if track:
        # tomlkit takes quadratic time over a long array.
        points = "".join(f"    [{x!r}, {y!r}],\n" for x, y in track)
        heading = "\n[geometry.placement]\n"
        text = text.replace(heading, f"{heading}track = [\n{points}]\n")
    # A file name need not be valid Unicode.
    return text.encode("utf-8", "replace")


def read_sidecar(path: Path) -> tuple[Grid, tuple[str, ...]] | None:
    """The grid and components in a sidecar. None if it is absent, or another program's file."""
    if not path.is_file() or not path.stat().st_size:
        return None
    source = Source.at(path)
    if source.size > _MOST_BYTES:
        raise ReadError(f"{path} is larger than {_MOST_BYTES >> 20} MiB. Move it away.")
    try:
        document = tomllib.loads(_decode(source.read(0, source.size)))
    except (ValueError, RecursionError) as error:
        raise ReadError(f"{path} is not valid TOML: {error}. Correct it, or delete it.") from None
    return described(document["geometry"], str(path)) if "geometry" in document else None


def _decode(data: bytes) -> str:
    """Editors on Windows add byte-order marks, and save UTF-16 or a code page."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = data.decode("utf-16")
    elif b"\0" in data[:2]:
        text = data.decode("utf-16-le" if data[0] else "utf-16-be")
    else:
        try:
            text = data.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = data.decode("cp1252", "replace")  # Outside comments, nearly all is ASCII.
    return text.replace("\r\n", "\n").replace("\r", "\n")
