"""Timing, and the rows that the benchmarks report."""

import functools
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

#: Names a folder in which large generated surveys are kept from one benchmark to the next.
SCRATCH = "SEISVOICE_SCRATCH"


class Figure(NamedTuple):
    """One measurement. `met` is None where there is no target."""

    name: str
    value: str
    target: str = ""
    met: bool | None = None

    def row(self) -> str:
        verdict = " (missed)" if self.met is False else ""
        return f"| {self.name} | {self.value} | {self.target}{verdict} |"


def at_least(name: str, value: float, target: float, unit: str = "×", detail: str = "") -> Figure:
    return Figure(
        name, _shown(value, unit, detail), f"≥ {target:g} {unit}".strip(), bool(value >= target)
    )


def at_most(name: str, value: float, target: float, unit: str = "×", detail: str = "") -> Figure:
    return Figure(
        name, _shown(value, unit, detail), f"≤ {target:g} {unit}".strip(), bool(value <= target)
    )


def _shown(value: float, unit: str, detail: str) -> str:
    number = f"{value:.0f}" if value >= 100 else f"{value:.3g}"
    return f"{number} {unit}".strip() + (f" ({detail})" if detail else "")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of(count: int, work: Callable[[], object]) -> float:
    return min(seconds(work) for _ in range(count))


def scratch() -> Path:
    return Path(os.environ.get(SCRATCH) or _temporary().name)


@functools.cache
def _temporary() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory()
