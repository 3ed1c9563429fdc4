"""Two-dimensional Monte Carlo: variability between individuals, inside uncertainty about them."""

from collections.abc import Iterator

import numpy as np

from eqc.analysis.bands import band
from eqc.analysis.percentiles import quantiles, standard_errors
from eqc.analysis.ranks import ranks, spearman
from eqc.analysis.tables import Row
from eqc.arrays import Array
from eqc.sampling.uniforms import generator, one_replicate, uniforms
from eqc.study.scenario import Scenario
from eqc.study.schema import Nested, Settings
from eqc.threads import spread

_CHUNK = 2**16
_CDF = (1, 2.5, 5, 10, 15, 20, 30, 40, 50, 60, 70, 80, 85, 90, 95, 97.5, 99)


def _draws(scenario: Scenario, kind: str, points: Array) -> dict[str, Array]:
    """Draws of the inputs of one kind. `points` has a row for each of their axes."""
    sampler = scenario.sampler
    every = np.full((len(sampler.axes), points.shape[1]), 0.5)
    every[[scenario.kinds[name] == kind for name in sampler.axes]] = points
    return {
        name: values
        for name, values in sampler.draw(every).items()
        if name in sampler.varying and scenario.kinds[name] == kind
    }


def nested(scenario: Scenario, settings: Settings, plan: Nested, inert: set[tuple[str, str]]) -> dict[str, list[Row]]:
    """Only a few percentiles are kept of each outer draw's individuals, so memory does not grow with outer × inner."""
    (outer_count, inner_count), names = plan.sizes(scenario.stepped), scenario.leading
    varied = sum(scenario.kinds[name] == "variability" for name in scenario.sampler.axes)
    outer = _draws(
        scenario,
        "uncertainty",
        uniforms(settings.sampler, outer_count, len(scenario.sampler.axes) - varied, settings.seed, "outer"),
    )
    inner = _draws(
        scenario,
        "variability",
        one_replicate(settings.sampler, inner_count, varied, generator(settings.seed, "inner")).T,
    )
    middle = scenario.medians()
    percentiles = sorted({*map(float, (*_CDF, *settings.percentiles)), plan.protect, 100 - plan.protect})
    found, size = np.empty((len(names), len(percentiles), outer_count)), max(_CHUNK // inner_count, 1)

    def individuals(given: dict[str, Array], count: int) -> dict[str, Array]:
        draws = {name: np.broadcast_to(value, count * inner_count) for name, value in middle.items()}
        draws |= {name: np.tile(values, count) for name, values in inner.items()}
        return scenario.evaluate(draws | {name: np.repeat(values, inner_count) for name, values in given.items()})

    def fill(first: int) -> None:
        count = min(size, outer_count - first)
        outputs = individuals({name: values[first : first + count] for name, values in outer.items()}, count)
        for index, name in enumerate(names):
            found[index, :, first : first + count] = quantiles(
                np.sort(outputs[name].reshape(count, -1)).T, np.array(percentiles) / 100
            )

    spread(fill, range(0, outer_count, size), not scenario.stepped)
    typical = individuals({}, 1)
    rows: dict[str, list[Row]] = {"nested": [], "protection": [], "nested_sensitivity": []}
    for name, table in zip(names, found, strict=True):
        about, by_percentile = (
            {"output": name, "unit": scenario.outputs[name].unit},
            dict(zip(percentiles, table, strict=True)),
        )
        for percentile, (low, median, high) in zip(percentiles, band(table.T).T, strict=True):
            rows["nested"].append(about | {"percentile": percentile, "median": median, "lower": low, "upper": high})
        row = about | {"individuals": plan.protect, "confidence": plan.confidence}
        for side, percentile, sure in (
            ("above", 100 - plan.protect, 100 - plan.confidence),
            ("below", plan.protect, plan.confidence),
        ):
            values, share = by_percentile[percentile], np.array([sure / 100])
            row |= {
                side: quantiles(np.sort(values), share)[0],
                f"{side}_mc_error": standard_errors(values, np.sort(values), share)[0],
            }
        rows["protection"].append(row)
        watched = by_percentile[100 - plan.protect if scenario.outputs[name].criterion else 50]
        for dimension, inputs, values in (("uncertainty", outer, watched), ("variability", inner, typical[name])):
            rows["nested_sensitivity"] += _drivers(name, dimension, inputs, values, inert)
    return rows


def _drivers(
    output: str, dimension: str, inputs: dict[str, Array], values: Array, inert: set[tuple[str, str]]
) -> Iterator[Row]:
    found = spearman([ranks(values), *map(ranks, inputs.values())])[0, 1:]
    for name, correlation in zip(inputs, found, strict=True):
        yield {
            "output": output,
            "dimension": dimension,
            "parameter": name,
            "spearman": 0.0 if (output, name) in inert else correlation,
        }
