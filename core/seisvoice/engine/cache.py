"""A memory-bounded store of computed blocks, which drops the least recently used.

Large blocks go first, down to a quarter of the room. So the wide, early stages of a long chain
cannot push out the small, late ones that took the whole chain to make.
"""

import threading
from collections import OrderedDict

from seisvoice.engine.blocks import Block
from seisvoice.survey import Box

# Bookkeeping per block, so that a flood of tiny blocks is bounded too.
_OVERHEAD = 64 * 1024
_LARGE = 8 * 2**20


class Cache:
    """Blocks by their volume's fingerprint and their box. Safe to share between threads."""

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.used = self._large = 0
        self._blocks: OrderedDict[tuple[str, Box], Block] = OrderedDict()
        self._boxes: dict[str, dict[Box, None]] = {}
        self._lock = threading.Lock()

    def put(self, fingerprint: str, box: Box, block: Block) -> None:
        block.flags.writeable = False
        with self._lock:
            if (fingerprint, box) in self._blocks:
                return
            self._blocks[fingerprint, box] = block
            self._boxes.setdefault(fingerprint, {})[box] = None
            self.used += block.nbytes + _OVERHEAD
            self._large += block.nbytes * (block.nbytes > _LARGE)
            while self.used > self.limit:
                self._drop_oldest()

    def cover(self, fingerprint: str, box: Box) -> tuple[list[tuple[Box, Block]], list[Box]]:
        """The stored blocks that help to fill `box`, and the slabs that are still to compute.

        A block helps only if it cuts right across what is wanted. That is how the halos of
        consecutive slices overlap, and it never shatters the rest into slivers.
        """
        found: list[tuple[Box, Block]] = []
        wanted = [box]
        with self._lock:
            boxes = self._boxes.get(fingerprint, {})
            for stored in [box] if box in boxes else reversed(boxes):
                if _apart(stored, box):
                    continue
                rests = [(part, part.without(stored)) for part in wanted]
                if any(rest is not None for _, rest in rests):
                    found.append((stored, self._blocks[fingerprint, stored]))
                    self._blocks.move_to_end((fingerprint, stored))
                    wanted = [b for part, rest in rests for b in ([part] if rest is None else rest)]
                    if not wanted:
                        break
        return found, wanted

    def clear(self) -> None:
        with self._lock:
            while self._blocks:
                self._drop_oldest()

    def _drop_oldest(self) -> None:
        crowded = self._large > self.limit / 4
        keys = (key for key, block in self._blocks.items() if not crowded or block.nbytes > _LARGE)
        fingerprint, box = next(keys)
        block = self._blocks.pop((fingerprint, box))
        self.used -= block.nbytes + _OVERHEAD
        self._large -= block.nbytes * (block.nbytes > _LARGE)
        del self._boxes[fingerprint][box]
        if not self._boxes[fingerprint]:
            del self._boxes[fingerprint]


def _apart(a: Box, b: Box) -> bool:
    return any(r.start >= s.stop or s.start >= r.stop for r, s in zip(a, b, strict=True))


#: Holds the tiles of slices and the stages behind them. Exports leave it alone.
shared_cache = Cache(768 * 2**20)
