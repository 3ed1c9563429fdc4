"""What the data cannot identify, after a fit or before any data exist."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from eqc.arrays import Array
from eqc.digits import rough
from eqc.errors import EqcError
from eqc.fitting import profiles
from eqc.fitting.findings import Findings
from eqc.fitting.model import unknowns
from eqc.fitting.model.likelihood import Experiment
from eqc.fitting.model.setup import FitStudy
from eqc.fitting.model.unknowns import Unknown
from eqc.fitting.scales import Scale
from eqc.study.gathering import DEFAULT
from eqc.study.observations import observable
from eqc.study.parameters import OBSERVED

_RIDGE, _ONLY_PRIOR, _RANK = 0.9, 0.1, 1e-4


def of_parameter(item: Unknown, position: float, interval: profiles.Interval, draws: Array | None) -> Iterator[str]:
    span = f"{rough(item.scale.low)} to {rough(item.scale.high)} {item.declared.unit}".strip()
    if min(position, 1 - position) < 1e-4:
        yield f"the estimate is on the {'lower' if position < 0.5 else 'upper'} bound of its range, {span}"
    if sides := [side for side, end in (("lower", interval.low), ("upper", interval.high)) if np.isinf(end)]:
        yield f"its profile is open: the data set no {' and no '.join(f'{side} bound' for side in sides)} within {span}"
    shares = np.linspace(0.02, 0.98, 49)
    if (
        draws is not None
        and np.abs(np.searchsorted(np.sort(draws), item.prior_positions(shares)) / len(draws) - shares).max()
        < _ONLY_PRIOR
    ):
        yield "its posterior is only its prior: the data say next to nothing about it"


def _multiple_correlation(covariance: Array) -> Array:
    """One parameter can follow from several others without being close to any one of them."""
    correlation = covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    return np.sqrt(np.maximum(1 - 1 / np.diag(np.linalg.inv(correlation + 1e-12 * np.eye(len(correlation)))), 0))


def ridges(free: Sequence[Unknown], best: profiles.Optimum, draws: Array | None) -> Iterator[str]:
    covariances = [best.covariance]
    if draws is not None:
        # A ridge may be straight in the values, or in their logarithms.
        positions = draws[:, : len(free)].T
        covariances = [np.cov(positions), np.cov([item.value(row) for item, row in zip(free, positions, strict=True)])]
    explained = np.max([_multiple_correlation(np.atleast_2d(covariance)) for covariance in covariances], axis=0)
    tied = [item.label for item, share in zip(free, explained, strict=True) if share > _RIDGE]
    if len(tied) > 1 and explained.max() > 0.95:
        open_ones = any(np.isinf([item.low, item.high]).any() for item in best.intervals)
        prior = " The posterior along it depends on the priors' ranges." if open_ones else ""
        yield (
            f"{', '.join(tied[:-1])} and {tied[-1]} lie on a ridge (multiple correlation up to "
            f"{explained.max():.3f}): the data fix their "
            f"combination better than each.{prior} Use the joint draws, never the separate intervals."
        )


def design(found: Findings, fit: FitStudy) -> None:
    """The rank of the planned measurements' sensitivities to the free parameters, at their likely values."""
    plan, study = fit.keys.design, fit.study
    if plan is None:
        raise EqcError(
            f"{study.source.place(('fit',))}: a design needs [fit.design], with days = […] and observe = […]."
        )
    free = []
    for item in unknowns.free(fit):
        scenario = next(scenario for scenario in study.scenarios if scenario.name in item.scenarios)
        value = float(scenario.medians()[item.name][0])
        if not value:
            raise EqcError(
                f"{study.source.place()}: give {item.name} a likely value other than 0, to judge the design at."
            )
        reach = 1 / np.log(10) if item.declared.affinity_for else abs(value)
        free.append(replace(item, scale=Scale(value - reach / 2, value + reach / 2, linear=True)))
    experiment, step, rows = Experiment(study.scenarios, free), 0.01, []
    points = 0.5 + step * np.r_[np.eye(len(free)), -np.eye(len(free))]
    for scenario in study.scenarios:
        states = experiment.course(scenario, points, np.array(plan.days))
        for name in plan.observe:
            state = observable(scenario.model)[OBSERVED + name].name
            up, down = np.split(states[state], 2)
            size = 1 if state == "survival" else np.maximum(np.abs(up + down) / 2, 1e-300)
            rows.append(((up - down) / (2 * step) / size).T)
    _, strengths, directions = np.linalg.svd(np.concatenate(rows))
    strengths = np.r_[strengths, np.zeros(len(free) - len(strengths))]
    rank = int(np.sum(strengths > _RANK * strengths[0]))
    lost = np.sqrt((directions[rank:] ** 2).sum(axis=0)) > 0.01
    errors = 10 * np.sqrt(((directions[:rank] / strengths[:rank, None]) ** 2).sum(axis=0))
    for item, unknown, error in zip(free, lost, errors, strict=True):
        verdict = "not identifiable" if unknown else "identifiable, but weakly" if error > 100 else "identifiable"
        found.estimate(
            item.scenario, item.name, item.declared.unit, float(item.scale.value(0.5)), note=f"assumed value; {verdict}"
        )
        found.add(
            "design", item.scenario, parameter=item.name, verdict=verdict, error_percent=np.nan if unknown else error
        )
    found.estimate(DEFAULT, "rank", "", rank, note=f"of {len(free)}")
    found.say(DEFAULT, f"The design's sensitivity matrix has rank {rank}, for {len(free)} free parameters.")
    if lost.any():
        names = ", ".join(item.label for item, unknown in zip(free, lost, strict=True) if unknown)
        found.say(
            DEFAULT,
            f"These measurements cannot identify {names}, however precise. Fix some, or add exposures, days or states.",
        )
    found.method += [
        f"Each planned measurement's relative change is taken for a relative change in each parameter, at the "
        f"values given. "
        f"Singular values below {_RANK:g} of the largest count as 0. error_percent is a parameter's standard "
        f"error if each "
        "level is measured once to 10%, or each survival to 0.1.",
    ]
