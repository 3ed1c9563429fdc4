"""Morris screening and the one-at-a-time swing. Both move inputs between their 2.5th and 97.5th percentiles."""

from collections.abc import Iterator

import numpy as np

from eqc.analysis.tables import Row
from eqc.sampling.uniforms import generator
from eqc.study.scenario import Scenario

_LOW, _HIGH = 0.025, 0.975
_TRAJECTORIES = 100


def swing(scenario: Scenario) -> Iterator[Row]:
    """Each output with one input low, then high, and the others at their medians."""
    sampler = scenario.sampler
    levels = sampler.quantiles(np.array([0.5, _LOW, _HIGH]))
    linked = {name for group in sampler.groups if len(group) > 1 for name in group}
    for name in sampler.varying:
        outputs = scenario.evaluate({key: value if key == name else value[[0, 0, 0]] for key, value in levels.items()})
        for output, (middle, low, high) in outputs.items():
            yield {
                "output": output,
                "unit": scenario.outputs[output].unit,
                "parameter": name,
                "input_low": levels[name][1],
                "input_high": levels[name][2],
                "at_low": low,
                "at_median": middle,
                "at_high": high,
                "swing": 0.0 if np.isclose(high, low, rtol=scenario.model.noise, atol=0) else abs(high - low),
                "note": "moved alone, although it is correlated with others" if name in linked else "",
            }


def morris(scenario: Scenario, seed: int) -> Iterator[Row]:
    """Elementary effects (Morris 1991; Campolongo et al. 2007), in the output's unit per full range of the input."""
    from SALib.analyze import morris as analysis
    from SALib.sample import morris as design

    sampler = scenario.sampler
    names = [group[0] for group in sampler.groups if len(group) == 1]
    for output in scenario.outputs:
        for name in (name for name in sampler.varying if name not in names):
            yield {"output": output, "parameter": name, "note": "not independent, so held at its median"}
    if not names:
        return
    problem = {"num_vars": len(names), "names": names, "bounds": [[0, 1]] * len(names)}
    # SALib takes seed=0 for no seed, and its grid includes 0 and 1, where the tails are infinite.
    salib_seed = int(generator(seed, "morris").integers(1, 2**31))
    grid = design.sample(problem, _TRAJECTORIES, seed=salib_seed)
    draws = sampler.quantiles(np.full(len(grid), 0.5))
    for index, name in enumerate(names):
        draws[name] = sampler.inputs[name].quantile(_LOW + (_HIGH - _LOW) * grid[:, index])
    for output, values in scenario.evaluate(draws).items():
        rows = [{"output": output, "unit": scenario.outputs[output].unit, "parameter": name} for name in names]
        if np.isinf(values).any():
            yield from (row | {"note": "no effects: the output is unbounded in part of the grid"} for row in rows)
            continue
        found = analysis.analyze(problem, grid, values, seed=salib_seed)
        for index, row in enumerate(rows):
            real = found["mu_star"][index] > scenario.model.noise * np.abs(values).max()
            yield row | {key: float(found[key][index]) * real for key in ("mu", "mu_star", "sigma", "mu_star_conf")}
