import re

import numpy as np
import pytest
from scipy import stats
from scipy.stats import qmc

from eqc import EqcError
from eqc.distributions.families import Distribution, Empirical
from eqc.sampling.sampler import Sampler
from eqc.sampling.uniforms import centred, uniforms

NORMAL = Distribution("normal", (0, 1))


@pytest.mark.parametrize("method", ["sobol", "lhs", "random"])
@pytest.mark.parametrize("count", [1, 7, 1000, 5001])
def test_any_number_of_uniform_draws(method, count):
    points = uniforms(method, count, 3, seed=0)
    assert points.shape == (3, count)
    assert ((points > 0) & (points < 1)).all()
    assert count < 1000 or stats.kstest(points[2], "uniform").pvalue > 0.001


def test_a_sobol_point_at_zero_gives_a_finite_input():
    raw = qmc.Sobol(8, rng=47).random_base2(20)
    assert raw.min() == 0
    assert np.isfinite(NORMAL.quantile(centred(np.array([raw.min(), raw.max(), 1.0])))).all()


def test_a_short_run_is_the_start_of_a_long_one():
    np.testing.assert_array_equal(uniforms("sobol", 1000, 4, 3), uniforms("sobol", 5000, 4, 3)[:, :1000])


@pytest.mark.parametrize("rank", [-1, -0.7, 0.6, 1])
def test_rank_correlations_come_out_as_asked_and_leave_the_marginals(rank):
    sampler = Sampler({"a": NORMAL, "b": Distribution("gamma", (0.5, 2)), "c": NORMAL}, {("a", "b"): rank})
    draws = sampler.draw(uniforms("sobol", 2**14, 3, 1))
    assert stats.spearmanr(draws["a"], draws["b"]).statistic == pytest.approx(rank, abs=0.004)
    assert abs(stats.spearmanr(draws["a"], draws["c"]).statistic) < 0.004
    assert stats.kstest(draws["b"], stats.gamma(0.5, scale=2).cdf).statistic < 0.005


def test_an_impossible_matrix_is_refused_with_one_that_works():
    inputs, pairs = dict.fromkeys("abc", NORMAL), [("a", "b"), ("a", "c"), ("b", "c")]
    with pytest.raises(EqcError, match="nearest") as error:
        Sampler(inputs, dict(zip(pairs, (0.9, 0.9, -0.9), strict=True)))
    offered = [float(value) for value in re.findall(r": (-?[\d.]+) \(given", str(error.value))]
    # By symmetry the nearest Pearson matrix has ±1/2.
    assert offered == pytest.approx(np.array([1, 1, -1]) * 6 / np.pi * np.arcsin(0.25), abs=0.002)
    assert Sampler(inputs, dict(zip(pairs, offered, strict=True))).groups == [("a", "b", "c")]


def test_columns_of_one_file_are_drawn_row_by_row():
    column = np.random.default_rng(0).normal(size=500)
    sampler = Sampler(
        {"a": Empirical(column, "f", "a"), "b": Empirical(column**2, "f", "b"), "c": Empirical(column, "g", "a")}
    )
    draws = sampler.draw(uniforms("sobol", 4096, len(sampler.axes), 1))
    np.testing.assert_array_equal(draws["b"], draws["a"] ** 2)
    assert set(draws["a"]) == set(column)
    assert abs(np.corrcoef(draws["a"], draws["c"])[0, 1]) < 0.05
