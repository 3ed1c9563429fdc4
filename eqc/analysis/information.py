"""What to measure next: how much narrower an output's 90% interval would be, on average, if one input were known."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from eqc.analysis.percentiles import quantiles
from eqc.analysis.simulation import Sample
from eqc.analysis.tables import Row
from eqc.arrays import Array
from eqc.study.scenario import Scenario

LEAST_DRAWS, _MOST_DRAWS, _PER_SLICE, _MOST_OUTPUTS = 2048, 2**16, 512, 6


def _width(values: Array) -> Array:
    """Of the 90% interval, along the last axis."""
    low, high = quantiles(np.sort(values).T, [0.05, 0.95])
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(high), np.inf, high - low)


def information(scenario: Scenario, sample: Sample, outputs: list[str], inert: set[tuple[str, str]]) -> Iterator[Row]:
    """The run's own draws, in slices within which one input is nearly fixed. So correlations carry what they should."""
    if len(sample) < LEAST_DRAWS:
        return
    slices = max(min(len(sample), _MOST_DRAWS) // _PER_SLICE, 16)
    count = min(len(sample), _MOST_DRAWS) // slices * slices
    orders = {name: np.argsort(sample.inputs[name][:count]).reshape(slices, -1) for name in scenario.sampler.varying}
    scores = special.ndtri((np.arange(count) + 0.5) / count).reshape(slices, -1)
    scores -= scores.mean(axis=1, keepdims=True)
    for output in outputs[:_MOST_OUTPUTS]:
        values = sample.outputs[output][:count]
        now, logs = float(_width(values)), values.min() > 0
        smooth, rows = np.log(values) if logs else values, []
        for name, order in orders.items():
            known = now
            if (output, name) not in inert:
                sliced = smooth[order]
                if np.isfinite(values).all():
                    # What the input still varies within a slice is taken out along a straight line.
                    sliced -= scores * ((sliced * scores).sum(axis=1) / (scores**2).sum(axis=1))[:, None]
                known = float(_width(np.exp(sliced) if logs else sliced).mean())
            defined = 0 < now < np.inf and known < np.inf
            rows.append(
                {
                    "output": output,
                    "unit": scenario.outputs[output].unit,
                    "parameter": name,
                    "kind": scenario.kinds[name],
                }
                | {"width": now, "width_if_known": known, "narrowing": 100 * (1 - known / now) if defined else np.nan}
                | {
                    "note": ""
                    if defined or not now
                    else "the interval is unbounded, for some values of the input at least"
                }
            )
        yield from sorted(rows, key=lambda row: -np.nan_to_num(row["narrowing"], nan=-100))
