"""Evenly spaced line numbers, times or depths."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seisvoice.errors import ParameterError

# Values this close to a sample, in steps, are that sample: 0.1 + 0.2 must find 0.3.
_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Axis:
    """`count` ascending values, `step` apart. Indices start at 0; values are what people see."""

    first: float
    step: float
    count: int

    def __post_init__(self) -> None:
        if not (math.isfinite(self.first) and 0 < self.step < math.inf and self.count >= 1):
            raise ParameterError(
                "An axis needs a finite start, a positive step and at least one value; got "
                f"start {self.first:g}, step {self.step:g} and {self.count} values."
            )
        # Plain numbers compare, print and serialise alike, whichever array they came from.
        for name in ("first", "step"):
            value = float(getattr(self, name))
            object.__setattr__(self, name, int(value) if value.is_integer() else value)
        object.__setattr__(self, "count", int(self.count))

    @property
    def last(self) -> float:
        return self.value_at(self.count - 1)

    @property
    def values(self) -> NDArray[np.float64]:
        return self.first + self.step * np.arange(self.count, dtype=np.float64)

    def value_at(self, index: float) -> float:
        return self.first + index * self.step

    def nearest(self, value: float) -> int:
        """Index of the closest value on the axis."""
        return round(min(max((value - self.first) / self.step, 0), self.count - 1))

    def index_of(self, value: float, name: str = "value") -> int:
        """Index of `value`, which must lie on the axis. `name` words the error."""
        if math.isfinite(value):
            index = self.nearest(value)
            if abs(self.value_at(index) - value) <= _TOLERANCE * self.step:
                return index
        raise ParameterError(f"There is no {name} {value:.10g}. Choose from {self}.")

    def between(self, low: float, high: float, name: str = "value") -> range:
        """Indices of the values from `low` to `high`, both included."""
        slack = _TOLERANCE * self.step
        inside = np.flatnonzero((self.values >= low - slack) & (self.values <= high + slack))
        if not inside.size:
            raise ParameterError(
                f"There is no {name} from {low:.10g} to {high:.10g}. Choose from {self}."
            )
        return range(int(inside[0]), int(inside[-1]) + 1)

    def samples_in(self, length: float) -> int:
        """The whole number of steps closest to `length`; a half rounds up."""
        return math.floor(length / self.step + 0.5 + 1e-9)

    def cut(self, indices: range) -> "Axis":
        return Axis(self.value_at(indices.start), self.step, len(indices))

    def offset_of(self, other: "Axis") -> int | None:
        """Index here of `other`'s first value, or None if their samples do not line up."""
        position = (other.first - self.first) / self.step
        drift = abs(other.step - self.step) / self.step * (other.count - 1)
        if max(abs(position - round(position)), drift) > _TOLERANCE:
            return None
        return round(position)

    def __str__(self) -> str:
        if self.count == 1:
            return f"{self.first:.10g}"
        return f"{self.first:.10g} to {self.last:.10g} in steps of {self.step:.10g}"
