"""`seisvoice attributes`, `compute` and `convert`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

import seisvoice as sv
from seisvoice.engine import registry
from seisvoice.io.sidecar import sidecar_of
from seisvoice_app.cli.files import INPUT, OUTPUT, open_input, pick, write_output
from seisvoice_app.cli.flags import describe, flag_of, with_flags
from seisvoice_app.cli.terminal import say, show_table

In = Annotated[Path, Parameter(name="IN", help="SEG-Y, Seismic Unix, ZGY, Zarr or .npy.")]
Out = Annotated[Path, Parameter(name="OUT", help="Ends in .sgy, .segy, .zarr or .npy.")]

FILE_FLAGS = {"Writing OUT": OUTPUT, "Reading IN, to override what is found": INPUT}


def attributes(name: str | None = None, /) -> None:
    """List the attributes, or explain one of them."""
    if name is None:
        show_table((entry.name, entry.summary) for entry in registry.attributes().values())
        return
    entry = registry.find_attribute(name)
    say(f"seisvoice compute {entry.name} IN OUT [OPTIONS]\n\n{entry.description}\n")
    show_table((flag_of(key), describe(parameter)) for key, parameter in entry.options.items())


def convert(source: In, target: Out, /, **flags: Any) -> None:
    """Copy a volume, or a part of it, into another format."""
    write_output(open_input(source, flags), target, flags)


def compute_command(entry: registry.Attribute) -> Callable[..., None]:
    def compute(source: In, target: Out, /, **flags: Any) -> None:
        values = pick(flags, entry.options)
        rest = {name: value for name, value in flags.items() if name not in values}
        # A mistyped value is reported before a long scan, not after it.
        for name, value in values.items():
            if not entry.options[name].is_input and entry.options[name].kind != "horizon":
                entry.options[name].check(value)
        volume = open_input(source, rest)

        def further(file: str) -> Any:
            # Overrides serve a further input of the same kind too, unless Seisvoice wrote it.
            alike = Path(file).suffix.lower() == source.suffix.lower()
            return open_input(
                Path(file), rest if alike and not sidecar_of(Path(file)).exists() else {}
            )

        for name, value in values.items():
            if entry.options[name].is_input:
                values[name] = further(value) if isinstance(value, str) else [*map(further, value)]
            elif entry.options[name].kind == "horizon":
                values[name] = sv.open_horizon(value, volume)
        write_output(entry(volume, **values), target, rest)

    compute.__doc__ = entry.description
    return with_flags(compute, {entry.title: entry.options} | FILE_FLAGS)
