"""Running a volume's tiles on the pool: for the screen, or in bulk."""

import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from seisvoice.engine.blocks import Block
from seisvoice.engine.cache import Cache, shared_cache
from seisvoice.engine.pool import Priority, pool, stop_if
from seisvoice.engine.tiling import bulk_tiles
from seisvoice.errors import ParameterError
from seisvoice.survey import Box

if TYPE_CHECKING:
    from seisvoice.engine.volume import Volume

T = TypeVar("T")

#: Called with the fraction of the work that is done.
Progress = Callable[[float], None]

DEFAULT_MEMORY = 2**30


@dataclass(frozen=True)
class Context:
    """What travels with one tile's request through the chain."""

    cache: Cache
    cancel: threading.Event | None = None


def screen_tile(volume: "Volume", tile: Box, cancel: threading.Event | None = None) -> Block:
    """One tile of a slice, through the shared cache. The block is read-only."""
    volume._check_sources()
    return volume._fetch(tile, Context(shared_cache, cancel))


def bulk_tile(volume: "Volume", tile: Box, cancel: threading.Event | None = None) -> Block:
    """One tile on its own. A private cache lets two branches of a chain share their input."""
    volume._check_sources()
    return volume._fetch(tile, Context(Cache(math.inf), cancel))


def plan_tiles(volume: "Volume", memory: int | None = None) -> list[Box]:
    """Tiles of whole traces that cover the volume, with every thread's share within `memory`."""
    budget = DEFAULT_MEMORY if memory is None else memory
    share = budget / pool.threads
    per_bin = math.prod(volume.grid.gather_shape)
    tiles = bulk_tiles(volume.grid.box, per_bin, lambda box: volume._working_bytes(box) <= share)
    needed = volume._working_bytes(tiles[0]) * pool.threads
    if memory is not None and needed > memory:
        raise ParameterError(
            f"{memory / 2**20:.3g} MiB of memory is too little for this job, whose smallest "
            f"tiles need {math.ceil(needed / 2**20)} MiB. Allow at least that."
        )
    return tiles


def for_each_tile(
    volume: "Volume",
    tiles: list[Box],
    consume: Callable[[Box, Block], None],
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> None:
    """Compute `tiles` behind all other work, and hand each to `consume` on its worker thread.

    However this ends, no call to `consume` is still running afterwards.
    """

    def task(tile: Box) -> int:
        consume(tile, bulk_tile(volume, tile, cancel))
        return tile.size

    total, done = sum(tile.size for tile in tiles), 0

    def count(size: int) -> None:
        nonlocal done
        done += size
        if progress:
            progress(done / total)
        stop_if(cancel)

    run_all((partial(task, tile) for tile in tiles), Priority.EXPORT, count)
    volume._check_sources()


def run_all(
    tasks: Iterable[Callable[[], T]], priority: Priority, finished: Callable[[T], None]
) -> None:
    """Run `tasks` on the pool and wait, passing each result to `finished` on this thread."""
    if pool.inside:
        for task in tasks:
            finished(task())
        return
    pending: set[Future[T]] = set()

    def drain(leave: int) -> None:
        while len(pending) > leave:
            for future in wait(pending, return_when=FIRST_COMPLETED).done:
                pending.remove(future)
                finished(future.result())

    try:
        for task in tasks:
            pending.add(pool.submit(task, priority))
            drain(leave=2 * pool.threads)
        drain(leave=0)
    finally:
        wait([future for future in pending if not future.cancel()])
