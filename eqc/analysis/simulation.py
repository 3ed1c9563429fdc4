"""Draws of one scenario's inputs, and the outputs that follow from them."""

from dataclasses import dataclass

import numpy as np

from eqc.arrays import Array
from eqc.sampling.uniforms import uniforms
from eqc.study.scenario import Scenario
from eqc.study.schema import Settings


@dataclass(frozen=True)
class Sample:
    inputs: dict[str, Array]
    outputs: dict[str, Array]

    def __len__(self) -> int:
        return len(next(iter(self.outputs.values())))


def simulate(scenario: Scenario, settings: Settings, count: int) -> Sample:
    """Every scenario starts from the same points, so that differences between sites are not sampling noise."""
    sampler = scenario.sampler
    inputs = sampler.draw(uniforms(settings.sampler, count, len(sampler.axes), settings.seed))
    if sampler.varying:
        return Sample(inputs, scenario.evaluate(inputs))
    once = scenario.evaluate({name: values[:1] for name, values in inputs.items()})
    return Sample(inputs, {name: np.broadcast_to(values, (count,)) for name, values in once.items()})


def is_constant(values: Array) -> bool:
    """Whether the values differ by no more than rounding does."""
    low, high = values.min(), values.max()
    return bool(low == high or high - low <= 1e-12 * abs(low))
