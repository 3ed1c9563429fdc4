"""First-order and total Sobol' indices, on a design of their own (Saltelli et al. 2010)."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from eqc.analysis.ranks import ranks
from eqc.analysis.simulation import is_constant
from eqc.arrays import Array
from eqc.sampling.uniforms import REPLICATES, uniforms
from eqc.study.scenario import Scenario
from eqc.study.schema import Settings

COLUMNS = ("sobol_first", "sobol_total", "sobol_first_low", "sobol_first_high", "sobol_total_low", "sobol_total_high")
_PROBE = 512
"""Pairs of draws that test whether one input of a group has any effect."""


@dataclass
class Effects:
    """What the design shows of one output."""

    by_group: dict[tuple[str, ...], dict[str, float]] = field(default_factory=dict)
    inert: set[str] = field(default_factory=set)
    """Inputs that never changed the output."""
    note: str = ""


def design_size(scenario: Scenario, settings: Settings) -> int:
    asked = settings.sensitivity.sobol_draws or (1024 if scenario.stepped else 32768)
    return -(-asked // REPLICATES) * REPLICATES if settings.sensitivity.sobol else _PROBE


def sobol(scenario: Scenario, settings: Settings) -> dict[str, Effects]:
    sampler, size = scenario.sampler, design_size(scenario, settings)
    points = uniforms("sobol", size, 2 * len(sampler.axes), settings.seed, "indices")
    first, second = sampler.draw(points[0::2]), sampler.draw(points[1::2])

    def swapped(names: tuple[str, ...], count: int) -> dict[str, Array]:
        return scenario.evaluate({name: (second if name in names else first)[name][:count] for name in first})

    base, other = scenario.evaluate(first), scenario.evaluate(second)
    mixed = {group: swapped(group, size) for group in sampler.groups}
    probes = {}
    for group in sampler.groups:
        for name in group:
            # A member swapped alone leaves the joint distribution, so the model may have no answer there.
            probes[name] = mixed[group] if len(group) == 1 else _probe(scenario, first, second, name)
    found = {}
    for output in scenario.outputs:
        result = found[output] = Effects()
        runs = [base[output], other[output], *(run[output] for run in mixed.values())]
        if is_constant(np.r_[runs[0], runs[1]]):
            result.note = "no Sobol' indices: the output did not vary in their design"
            continue
        result.inert = {
            name for name, run in probes.items() if _unchanged(base[output], run[output], scenario.model.noise)
        }
        if settings.sensitivity.sobol:
            _estimate(result, np.array(runs), list(mixed))
    return found


def _probe(scenario: Scenario, first: dict[str, Array], second: dict[str, Array], swap: str) -> dict[str, Array]:
    results = scenario.results({name: (second if name == swap else first)[name][:_PROBE] for name in first})
    count = min(_PROBE, len(first[swap]))
    return {name: np.broadcast_to(results[name], (count,)) * factor for name, factor in scenario.factors.items()}


def _unchanged(before: Array, after: Array, noise: float) -> bool:
    """Equal but for rounding, as where an input cancels out."""
    before = before[: len(after)]
    with np.errstate(all="ignore"):
        return all(
            ((after[:count] == before[:count]) | (np.abs(after[:count] / before[:count] - 1) <= noise)).all()
            for count in (16, len(after))
        )


def _estimate(result: Effects, runs: Array, groups: list[tuple[str, ...]]) -> None:
    """SALib's estimators. The intervals come from the design's independent replicates: a bootstrap would treat
    quasi-random points as random, and take most of the run's time."""
    from SALib.analyze.sobol import first_order, total_order

    if np.isinf(runs).any():
        # One inf would turn every index to 0 without an error.
        runs = ranks(runs.ravel()).reshape(runs.shape).astype(float)
        result.note = "Sobol' indices are of the output's ranks, since some draws are unbounded"
    # SALib takes a variance below 2e-16 for none, whatever the unit.
    runs = runs / np.abs(runs[:2]).max()
    runs = (runs - runs[:2].mean()) / runs[:2].std()
    by_replicate = runs.reshape(len(runs), -1, REPLICATES)
    for index, group in enumerate(groups, 2):
        row = result.by_group[group] = dict.fromkeys(COLUMNS, 0.0)
        if set(group) <= result.inert:
            continue
        # The total index takes its variance from the same two runs as its numerator, so that one extreme draw
        # cannot inflate it (Janon et al. 2014).
        for name, estimator, last in (("sobol_first", first_order, 1), ("sobol_total", total_order, index)):
            row[name] = float(estimator(runs[0], runs[index], runs[last]))
            spread = np.std(estimator(by_replicate[0], by_replicate[index], by_replicate[last]), ddof=1)
            half = float(special.stdtrit(REPLICATES - 1, 0.975) * spread / np.sqrt(REPLICATES))
            row[f"{name}_low"], row[f"{name}_high"] = row[name] - half, row[name] + half
