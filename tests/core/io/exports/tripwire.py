"""An attribute that counts its tiles, and can go wrong at one, in any process."""

import errno
import os
import signal
import time
from functools import partial
from pathlib import Path

import seisvoice as sv

MEMORY = "600KiB"


def tripwire(seismic: sv.Volume, *, folder: str = "", gain: float = 1.1) -> sv.Volume:
    """A mean of neighbours. `arm` says what is to happen, without changing the recipe."""
    return seismic.map_blocks(partial(_mean, folder=folder, gain=gain), halo=sv.Halo(1, 0, 1))


def arm(folder, action="", at=0):
    """Count afresh, and act once, at the tile with this number."""
    Path(folder, "calls").write_bytes(b"")
    Path(folder, "armed").write_text(f"{action} {at}")


def callers(folder):
    """The process that computed each tile."""
    return [int(line) for line in Path(folder, "calls").read_text().split()]


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes()
        for path in folder.rglob("*")
    }


def _mean(block, folder, gain):
    with Path(folder, "calls").open("a") as calls:
        calls.write(f"{os.getpid()}\n")
    try:
        action, at = Path(folder, "armed").read_text().split(" ")
        if action and len(callers(folder)) >= int(at):
            Path(folder, "armed").unlink()
            _act(action)
    except FileNotFoundError:
        pass
    return gain * block[1:-1, :, 1:-1] + (block[1:-1, :, :-2] + block[1:-1, :, 2:]) / 7


def _act(action):
    if action == "full":
        raise OSError(errno.ENOSPC, "No space left on device")
    time.sleep(0.05)
    os.kill(os.getpid(), getattr(signal, action, signal.SIGTERM))
    time.sleep(0.1)
