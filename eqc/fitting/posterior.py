"""The joint posterior, by emcee (Foreman-Mackey et al. 2013), run for as long as its own diagnostics ask."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eqc.arrays import Array
from eqc.fitting.findings import DRAWS
from eqc.fitting.jumps import Jumps
from eqc.sampling.uniforms import generator

MOST_STEPS = 10_000
_LENGTHS, _RHAT = 50, 1.05
_TUNING = (120, 60, 60, 400)
"""Steps in the first rounds. The last of these is the first that may be kept."""


@dataclass
class Chain:
    draws: Array
    steps: int
    walkers: int
    autocorrelation: float
    """In steps, of the slowest parameter."""
    effective: float
    rhat: float
    converged: bool

    def __str__(self) -> str:
        return (
            f"{self.walkers} walkers took {self.steps:,} steps; the autocorrelation time is "
            f"{self.autocorrelation:.0f} steps, "
            f"the effective sample size {self.effective:,.0f} and split R-hat {self.rhat:.3f}"
        )

    @property
    def complaint(self) -> str:
        return (
            f"THE POSTERIOR HAS NOT CONVERGED: {self}. It needs {_LENGTHS} autocorrelation times and R-hat "
            f"below {_RHAT}. Do "
            "not rely on its draws or on the registry. Fix what the data cannot identify, narrow the priors, "
            "or raise max_steps."
        )


def sample(log_density: Callable[[Array], Array], near: Array, seed: int, most_steps: int = MOST_STEPS) -> Chain:
    """Draws inside the unit cube. The walkers start around the points `near`, which should all fit well."""
    import emcee

    def inside_cube(points: Array) -> Array:
        density, inside = np.full(len(points), -np.inf), ((points > 0) & (points < 1)).all(axis=1)
        if inside.any():
            density[inside] = log_density(points[inside])
        return np.where(np.isnan(density), -np.inf, density)

    rng, size = generator(seed, "posterior"), near.shape[1]
    walkers = max(128, 8 * size)
    start = near[rng.integers(len(near), size=walkers)]
    start = 1 - np.abs(1 - np.abs(start + 1e-3 * (near.std(axis=0) + 1e-3) * rng.normal(size=start.shape)))
    state = emcee.State(start, random_state=np.random.RandomState(rng.integers(2**32)).get_state())
    local = [(emcee.moves.DEMove(), 0.15), (emcee.moves.DEMove(gamma0=0.2), 0.05), (emcee.moves.StretchMove(), 0.05)]
    moves, done, lengths = local, 0, list(_TUNING)
    while True:
        # Each round is an ordinary chain with fixed proposals, tuned on the round before. Only the last one is kept.
        sampler = emcee.EnsembleSampler(walkers, size, inside_cube, moves=moves, vectorize=True)
        length = max(min(lengths.pop(0), most_steps - done), 20)
        with np.errstate(all="ignore"):
            state = sampler.run_mcmc(state, length, skip_initial_state_check=True)
            kept, done = sampler.get_chain(discard=length // 10), done + length
            time = float(np.nan_to_num(emcee.autocorr.integrated_time(kept, tol=0), nan=len(kept)).max().clip(1))
            rhat = _split_rhat(kept)
        converged = not lengths and len(kept) >= _LENGTHS * time and rhat < _RHAT
        if converged or done >= most_steps:
            rows = np.linspace(0, len(kept) - 1, -(-DRAWS // walkers)).astype(int)
            draws = rng.permutation(kept[rows].reshape(-1, size))[:DRAWS]
            return Chain(draws, done, walkers, time, walkers * len(kept) / time, rhat, converged)
        moves = [*local, (emcee.moves.MHMove(Jumps(kept[len(kept) // 2 :].reshape(-1, size), rng)), 0.75)]
        if not lengths:
            length = int(np.clip(1.5 * _LENGTHS * time, 1.2 * length, 1.6 * length))
            lengths.append(length if done + 2 * length < most_steps else most_steps - done)


def _split_rhat(chain: Array) -> float:
    """Gelman and Rubin's ratio over the halves of every walker, for the worst parameter."""
    half = len(chain) // 2
    halves = np.concatenate([chain[:half], chain[half : 2 * half]], axis=1)
    return float(
        np.sqrt(1 - 1 / half + halves.mean(axis=0).var(axis=0, ddof=1) / halves.var(axis=0, ddof=1).mean(axis=0)).max()
    )
