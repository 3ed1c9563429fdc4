import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import eqc
from eqc.fitting.ssd.fit import final_acute_value
from eqc.fitting.ssd.mixture import MIXTURE


def rows(fit):
    return fit.estimates.set_index("name")[["estimate", "lower", "upper"]]


@pytest.fixture
def ssd(tmp_path):
    def ssd(values, **options):
        pd.DataFrame({"species": [f"s{index}" for index in range(len(values))], "conc": values}).to_csv(
            tmp_path / "s.csv", index=False
        )
        return eqc.fit_ssd(tmp_path / "s.csv", **{"unit": "µg/L", "samples": 2000} | options)

    return ssd


def test_boron(shared):
    fit = eqc.fit_ssd(shared / "public/ssd_ccme_boron.csv", water="1256.78 µg/L")
    table, found = fit.tables["distributions"], rows(fit)
    np.testing.assert_allclose(table.loglik, [-116.815, -120.093, -118.507, -117.514, -115.179, -116.813], atol=6e-4)
    np.testing.assert_allclose(table.weight, [0.357, 0.013, 0.066, 0.177, 0.030, 0.357], atol=6e-4)
    np.testing.assert_allclose(table.hc5, [1.07428, 1.76939, 1.56226, 1.68117, 1.54147, 1.08673], rtol=0.001)
    np.testing.assert_allclose(found.estimate[:4], [0.267258, 1.25678, 2.38165, 4.81003], rtol=0.001)
    np.testing.assert_allclose(found.loc["hc5"][1:], [0.407, 3.29], rtol=0.2)
    assert found.estimate["fraction_affected"] == pytest.approx(0.05, rel=1e-4)
    assert set(fit.estimates.unit[:4]) == {"mg/L"}


def test_silver_and_cadmium(shared):
    assert rows(eqc.fit_ssd(shared / "public/ssd_ccme_silver.csv", samples=100)).estimate["hc5"] == pytest.approx(
        0.190161, rel=0.001
    )
    cadmium = shared / "public/ssd_ccme_cadmium.csv"
    assert rows(eqc.fit_ssd(cadmium, samples=100)).estimate["hc5"] == pytest.approx(0.1473, rel=0.01)
    fewer = eqc.fit_ssd(cadmium, samples=100, distributions=["gamma", "log-logistic", "lognormal"])
    assert rows(fewer).estimate["hc5"] == pytest.approx(0.1473 / 3, rel=0.25)


def test_several_rows_of_a_species_and_species_that_share_an_epithet(shared):
    fit = eqc.fit_ssd(shared / "public/ssd_aims_aluminium_marine.csv", samples=100)
    assert fit.tables["species"].set_index("species").value["Ceratoneis closterium"] == pytest.approx(
        stats.gmean([80, 18, 27, 14])
    )
    data = pd.read_csv(shared / "public/ssd_anzg_nickel_marine.csv")
    fit = eqc.fit_ssd(shared / "public/ssd_anzg_nickel_marine.csv", samples=100)
    assert len(fit.tables["species"]) == len(data.groupby(["Genus", "Species"]))
    assert rows(fit).estimate["acute_criterion"] == pytest.approx(
        final_acute_value(data.groupby("Genus").Conc.agg(stats.gmean).to_numpy()) / 2
    )


def test_the_final_acute_value():
    assert final_acute_value(np.array([6.4, 0.4, 4.8, 6.2, 10, 20, 30, 40])) == pytest.approx(0.19982, rel=1e-4)
    # With 99 genera the four nearest 0.05 are not the lowest, and these lie exactly on the method's line.
    means = np.exp(1 + 3 * np.sqrt(np.arange(1, 100) / 100))
    means[:2] /= 10
    assert final_acute_value(means) == pytest.approx(np.exp(1 + 3 * np.sqrt(0.05)))


LOGS = 2 + stats.norm.ppf((np.arange(20) + 0.5) / 20)


def test_a_lognormals_interval_and_fraction_affected_have_closed_forms(ssd):
    fit = ssd(np.exp(LOGS), distributions=["lognormal"], level=80, samples=20_000, water="LN(3, 2) µg/L")
    sd, z = LOGS.std(), stats.norm.ppf(0.05)

    def below(level):
        return integrate.quad(
            lambda v: stats.norm.cdf(((level - 2) / sd - z * np.sqrt(v / 20)) * np.sqrt(20)) * stats.chi2.pdf(v, 19),
            0,
            100,
        )[0]

    assert [below(end) for end in np.log(rows(fit).loc["hc5"][1:])] == pytest.approx([0.1, 0.9], abs=0.007)
    assert rows(fit).estimate["fraction_affected"] == pytest.approx(
        stats.norm.cdf((np.log(3) - 2) / np.hypot(sd, np.log(2))), rel=0.002
    )


def test_censored_values_enter_the_likelihood(ssd):
    values = np.exp(LOGS)
    fit = ssd(["<3" if value < 3 else ">25" if value > 25 else value for value in values], distributions=["lognormal"])
    data = stats.CensoredData(
        values[(values >= 3) & (values <= 25)], left=[3] * np.sum(values < 3), right=[25] * np.sum(values > 25)
    )
    assert rows(fit).estimate["hc5"] == pytest.approx(
        stats.lognorm.ppf(0.05, *stats.lognorm.fit(data, floc=0)), rel=1e-3
    )


def test_the_censored_mixture_is_at_a_maximum():
    y = np.random.default_rng(1).normal([0] * 20 + [5] * 20)[None]
    side, y = (y > 5.8).astype(int) - (y < -0.8), y.clip(-0.8, 5.8)
    p = MIXTURE.fit(y, side)
    better = optimize.minimize(lambda q: -MIXTURE.log_likelihood(q[None], y, side)[0], p[0], method="Nelder-Mead")
    assert -better.fun == pytest.approx(MIXTURE.log_likelihood(p, y, side)[0], abs=1e-6)


def test_uncertain_values_widen_the_interval_but_leave_the_estimate(ssd):
    exact, uncertain = (
        rows(ssd([form.format(value) for value in np.exp(LOGS)])).loc["hc5"] for form in ("{}", "LN({}, 3)")
    )
    assert uncertain.estimate == pytest.approx(exact.estimate)
    assert uncertain.upper / uncertain.lower > 1.5 * exact.upper / exact.lower


def test_a_runs_draws_serve_as_a_species_and_the_hc5_as_a_registry(tmp_path, values):
    fit = eqc.fit_ssd("species-copper", samples=1000)
    assert fit.tables["species"].set_index("species").value["Manila clam"] == pytest.approx(40.71, rel=0.01)
    assert fit.posterior.equals(eqc.fit_ssd("species-copper", samples=1000).posterior)
    found = values(eqc.run(fit.save(tmp_path, tables_only=True) / "study.toml"), "criterion")
    assert found[[0, -1]] == pytest.approx(list(rows(fit).loc["hc5"][1:]), rel=0.02)


def test_eight_orders_of_magnitude_give_neither_zero_nor_overflow(ssd):
    fit = ssd(np.geomspace(1e-4, 1e4, 9))
    assert (np.isfinite(rows(fit)) & (rows(fit) > 0)).all(axis=None)
    assert (fit.tables["distributions"].hc5 > 0).all()


def test_few_species_and_failed_distributions_are_named(ssd):
    warnings = ssd([1, 3, 7, 20, 50]).warnings
    assert warnings[0].startswith("ONLY 5 SPECIES")
    assert "lognormal-mixture is left out" in warnings[1]
    assert "lognormal-mixture could not be fitted" in ssd([1, 1, 1, 1, 9, 20, 30, 70]).warnings[0]
    for values, message in (([1, 3, 7, 20], "too few"), ([2] * 8, "no distribution"), ([0, 1, 2, 3, 4], "not above 0")):
        with pytest.raises(eqc.EqcError, match=message):
            ssd(values)
