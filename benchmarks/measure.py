"""Timing, and the rows that the benchmarks report."""

import time
from collections.abc import Callable
from typing import NamedTuple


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
    return Figure(name, _shown(value, unit, detail), f"≥ {target:g} {unit}", value >= target)


def at_most(name: str, value: float, target: float, unit: str = "×", detail: str = "") -> Figure:
    return Figure(name, _shown(value, unit, detail), f"≤ {target:g} {unit}", value <= target)


def _shown(value: float, unit: str, detail: str) -> str:
    number = f"{value:.0f}" if value >= 100 else f"{value:.3g}"
    return f"{number} {unit}".strip() + (f" ({detail})" if detail else "")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of(count: int, work: Callable[[], object]) -> float:
    return min(seconds(work) for _ in range(count))
