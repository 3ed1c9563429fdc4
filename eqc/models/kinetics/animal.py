"""The one form that every one-compartment model is put in."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from eqc.arrays import Array
from eqc.models.series import Series


@dataclass(frozen=True)
class Animal:
    """One value a draw of each constant in these equations, where S is salinity:

    d tissue/dt = gain · water / (resistance(S) + saturation · water) − rate · tissue
    d hazard/dt = (kk + kk_slope · |S − kk_at|) · max(tissue − threshold(S), 0)
    threshold(S) = max(cit − cit_slope · |S − cit_at|, 0)
    """

    gain: Array
    rate: Array
    saturation: Any = 0.0
    resistance: tuple[Any, Any, Any, Any] = (1.0, 0.0, 0.0, 0.0)
    """Coefficients of a cubic in S, lowest power first."""
    cit: Any = 1.0
    cit_slope: Any = 0.0
    cit_at: Any = 0.0
    kk: Any = 0.0
    kk_slope: Any = 0.0
    kk_at: Any = 0.0
    salinity: Series | None = None
    salinity_min: Any = 0.0
    """Each reading is raised to this first."""

    def __getitem__(self, draws: Any) -> "Animal":
        def part(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(part, value))
            return value[draws] if isinstance(value, Series) or np.ndim(value) else value

        return Animal(**{item.name: part(getattr(self, item.name)) for item in fields(self)})

    def resistance_at(self, salinity: Any) -> Array:
        a, b, c, d = self.resistance
        return a + salinity * (b + salinity * (c + salinity * d))

    def threshold_at(self, salinity: Any) -> Array:
        return np.maximum(self.cit - self.cit_slope * np.abs(salinity - self.cit_at), 0)

    def killing_at(self, salinity: Any) -> Array:
        return self.kk + self.kk_slope * np.abs(salinity - self.kk_at)

    def raised(self, readings: Array) -> Array:
        """Readings of the salinity record as each draw has them: readings × draws."""
        assert self.salinity
        return np.maximum(readings[:, None] * self.salinity.scale, self.salinity_min)

    def held_at(self, salinities: Array) -> "Animal":
        """The animal with its constants averaged over some salinities, the first axis, and no record."""
        return Animal(
            self.gain,
            self.rate,
            self.saturation,
            (1 / np.mean(1 / self.resistance_at(salinities), axis=0), 0.0, 0.0, 0.0),
            cit=self.threshold_at(salinities).mean(axis=0),
            kk=self.killing_at(salinities).mean(axis=0),
        )

    def under(self, salinity: Array | Series, lowest: Array) -> "Animal":
        if isinstance(salinity, Series):
            return replace(self, salinity=salinity, salinity_min=lowest)
        return self.held_at(np.maximum(salinity, lowest)[None])
