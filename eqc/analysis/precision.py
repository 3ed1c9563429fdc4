"""Draws until every reported percentile is as precise as the study asks."""

import numpy as np

from eqc import limits
from eqc.analysis.percentiles import quantiles, standard_errors
from eqc.analysis.simulation import Sample, simulate
from eqc.errors import listed
from eqc.study.scenario import Scenario
from eqc.study.schema import Settings

_LEAST = 1024
"""With fewer draws the errors are themselves too rough to stop on."""


def precise_sample(scenario: Scenario, settings: Settings) -> tuple[Sample, list[str]]:
    """The sample, and a warning that names any percentile that did not get there."""
    if not settings.precision or not scenario.sampler.varying:
        return simulate(scenario, settings, settings.draws), []
    most = max(
        min(settings.max_draws, limits.VALUES // (len(scenario.sampler.varying) + len(scenario.outputs))),
        settings.draws,
    )
    count, shares = min(max(settings.draws, _LEAST), most), np.array(settings.percentiles) / 100
    while True:
        sample = simulate(scenario, settings, count)
        short: dict[tuple[str, float], float] = {}
        for name, values in sample.outputs.items():
            ordered = np.sort(values)
            with np.errstate(all="ignore"):
                errors = standard_errors(values, ordered, shares) / np.abs(quantiles(ordered, shares))
            short |= {
                (name, p): error
                for p, error in zip(settings.percentiles, errors, strict=True)
                if error > settings.precision
            }
        if not short:
            return sample, []
        if count >= most:
            named = listed((f"{name} at {p:g}% ({100 * error:.2g}%)" for (name, p), error in short.items()), 40)
            return sample, [
                f"a precision of {100 * settings.precision:g}% was not reached in {count:,} draws for "
                f"{named}. Raise max_draws to go on."
            ]
        # Errors fall a little faster than 1/√draws. Whole doublings keep Sobol' points balanced.
        doublings = np.ceil(1.7 * np.log2(min(max(short.values()) / settings.precision, 1e3)))
        count = min(count * 2 ** int(np.clip(doublings, 1, 4)), most)
