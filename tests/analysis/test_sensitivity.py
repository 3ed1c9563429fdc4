import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import eqc
from eqc.analysis.ranks import ranks
from eqc.models.declaration import ANY, Input, Model, Output

CIRCLE = f"U({-np.pi}, {np.pi})"


def run(function, spread=CIRCLE, unbounded=False, **settings):
    model = Model(
        "test",
        [Input(name, range=ANY) for name in "abc"],
        [Output("y", unbounded=unbounded)],
        lambda x: {"y": function(x)},
    )
    return eqc.run({"parameters": dict.fromkeys("abc", spread), "draws": 4096} | settings, model=model)


def table(*arguments, **settings):
    return run(*arguments, **settings).sensitivity.set_index("parameter").sort_index()


@given(
    st.lists(
        st.floats(allow_nan=False) | st.integers(0, 40).map(lambda step: 1 + step * 2.0**-52), min_size=1, max_size=60
    )
)
def test_ranks_are_scipys_even_with_ties_and_near_ties(numbers):
    values = np.array(numbers)
    np.testing.assert_array_equal((ranks(values) + len(values) + 1) / 2, stats.rankdata(values))


@pytest.mark.parametrize("size", [1, 1e-12])
def test_sobol_indices_of_the_ishigami_function_in_any_unit(size):
    found = table(lambda x: size * (np.sin(x.a) + 7 * np.sin(x.b) ** 2 + 0.1 * x.c**4 * np.sin(x.a)), seed=0)
    for order, exact in (("first", [0.3139, 0.4424, 0]), ("total", [0.5576, 0.4424, 0.2437])):
        np.testing.assert_allclose(found[f"sobol_{order}"], exact, atol=0.01)
        half = (found[f"sobol_{order}_high"] - found[f"sobol_{order}_low"]) / 2
        assert ((abs(found[f"sobol_{order}"] - exact) < 1.5 * half + 1e-4) & (half < 0.02)).all()


def test_spearman_and_prcc_match_their_definitions(site):
    result = eqc.run(site({"correlations": [{"between": ["bcf", "bmf"], "rank": 0.5}]}))
    ranked = result.draws[["bcf", "bcf_food", "k2", "lc50", "bmf", "a_eqc"]].rank().to_numpy()
    others = np.c_[ranked[:, :4], np.ones(len(ranked))]
    residuals = ranked[:, 4:] - others @ np.linalg.lstsq(others, ranked[:, 4:])[0]
    row = result.sensitivity.set_index(["output", "parameter"]).loc["a_eqc", "bmf"]
    assert row.spearman == pytest.approx(stats.spearmanr(result.draws.bmf, result.draws.a_eqc).statistic)
    assert row.prcc == pytest.approx(np.corrcoef(residuals.T)[0, 1])


def test_correlated_inputs_get_indices_as_a_group():
    found = table(lambda x: x.a + x.b + x.c, "N(0, 1)", correlations=[{"between": ["a", "b"], "rank": 0.6}])
    variance = 2 + 4 * np.sin(0.1 * np.pi)
    assert found.sobol_first["a + b"] == pytest.approx(variance / (variance + 1), abs=0.01)
    assert found.loc[["a", "b"], ["sobol_first", "sobol_total"]].isna().all(axis=None)
    assert "group" in found.note["a"]


def test_an_input_that_is_only_correlated_with_a_driver_is_no_driver():
    found = table(lambda x: x.a + x.c, correlations=[{"between": ["a", "b"], "rank": 0.8}])
    assert (found.contribution["b"], found.prcc["b"]) == (0, 0)
    assert "no effect of its own" in found.note["b"]


def test_a_constant_output_has_empty_cells_and_a_reason():
    found = table(lambda x: (x.a + 10) * 3 / (x.a + 10))
    assert found.drop(columns=["scenario", "output", "note"]).isna().all(axis=None)
    assert set(found.note) == {"the output is constant"}


def test_unbounded_draws_do_not_zero_the_indices():
    found = table(lambda x: np.where(x.a > 2, np.inf, x.a + 0.1 * x.b), unbounded=True)
    assert found.sobol_total["a"] > 0.9
    assert "ranks" in found.note["a"]


def test_ranks_against_an_intermediate(site):
    result = eqc.run(site({"sensitivity": {"against": ["iec5"], "sobol": False}}))
    rows = result.sensitivity.set_index(["output", "parameter"]).sort_index().loc["a_eqc"]
    assert rows.spearman["iec5"] == pytest.approx(stats.spearmanr(result.draws.iec5, result.draws.a_eqc).statistic)
    assert rows.contribution.sum() == pytest.approx(100)


def test_morris_and_swing_of_a_linear_model_with_infinite_tails():
    tables = run(lambda x: 2 * x.a - x.b, "U(0, 1)", sensitivity={"morris": True, "swing": True}).tables
    np.testing.assert_allclose(tables["morris"].mu, [1.9, -0.95, 0], atol=1e-9)
    np.testing.assert_allclose(tables["swing"].swing, [1.9, 0.95, 0], atol=1e-9)
    first, second = (
        run(lambda x: x.a * x.b, "N(0, 1)", seed=0, sensitivity={"morris": True}).tables["morris"] for _ in "12"
    )
    assert np.isfinite(first.mu_star).all()
    assert first.equals(second)


def test_a_nan_stops_the_run_and_names_the_draw():
    with pytest.raises(eqc.EqcError, match=r"y is not a number \(NaN\) in a draw(?s:.*)a = -"):
        run(lambda x: np.sqrt(x.a))
