"""Maps a parameter's range to 0..1, in which fits search."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from eqc.arrays import Array


@dataclass(frozen=True)
class Scale:
    """Logarithmic for a positive range, and nearly so for one that starts at 0; else linear."""

    low: float
    high: float
    linear: bool = False

    @property
    def log(self) -> bool:
        return self.low >= 0 and not self.linear

    @property
    def _shift(self) -> float:
        return 0.0 if self.low else 1e-6 * self.high

    @property
    def span(self) -> float:
        return float(np.log((self.high + self._shift) / (self.low + self._shift))) if self.log else self.high - self.low

    def value(self, position: Any) -> Array:
        if not self.log:
            return self.low + position * self.span
        return self.low + (self.low + self._shift) * np.expm1(position * self.span)

    def ends(self, low: float, high: float) -> tuple[float, float]:
        """An interval of positions as values. An open end is 0 or infinite, not the edge of the range searched."""
        open_low = 0.0 if self.low >= 0 else -np.inf
        return float(self.value(low)) if low > -np.inf else open_low, float(
            self.value(high)
        ) if high < np.inf else np.inf

    def position(self, value: Any) -> Array:
        return (
            np.log((value + self._shift) / (self.low + self._shift)) / self.span
            if self.log
            else (value - self.low) / self.span
        )

    def log_stretch(self, position: Array) -> Array:
        """ln(d value / d position), up to a constant."""
        return position * self.span * self.log
