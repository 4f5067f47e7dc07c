"""`seisvoice unfinished`: what interrupted exports have left."""

import time
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from seisvoice.io.exports import leftovers
from seisvoice_app.cli.terminal import say


def unfinished(
    path: Annotated[
        Path | None, Parameter(help="Only the export to this file, or those in this folder.")
    ] = None,
    /,
    *,
    discard: Annotated[
        bool, Parameter(help="Delete them, except those that are running.", negative=())
    ] = False,
) -> None:
    """List interrupted exports. Repeating an export's command resumes it."""
    found = leftovers.leftovers(path)
    if not found:
        say("There are no unfinished exports.")
    for one in found:
        state = time.strftime("stopped %Y-%m-%d %H:%M", time.localtime(one.modified))
        if one.running:
            state = "running"
        elif discard:
            state = "deleted" if leftovers.discard(one.folder) else "could not be deleted"
        say(f"{one.folder}: {int(100 * one.done)}% done, {one.size / 2**20:,.0f} MiB, {state}")
