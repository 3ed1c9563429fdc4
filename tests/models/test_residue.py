import numpy as np
import pytest

import eqc

CHRONIC = [26.99, 28.82, 34.96, 39.73, 44.96, 53.43, 56.44]
REFERENCE = {
    "abalone-zinc": {
        ("Toucheng", "a_eqc"): ([242.0, 259.9, 327.8, 395.1, 480.5, 618.8, 666.8], 0.0010),
        ("Kouhu", "a_eqc"): ([92.06, 116.4, 229.3, 349.9, 522.1, 989.5, 1238], 0.0159),
        ("Anping", "a_eqc"): ([99.98, 125.0, 237.8, 355.9, 524.5, 977.7, 1215], 0.0183),
        ("Toucheng", "c_eqc"): (CHRONIC, 0.9998),
        ("Kouhu", "c_eqc"): (CHRONIC, 0.721),
        ("Anping", "c_eqc"): (CHRONIC, 0.747),
    },
    "abalone-zinc-published": {
        ("Toucheng", "a_eqc"): ([237.4, 253.8, 319.8, 386.4, 469.7, 606.5, 655.1], 0.0011),
        ("Kouhu", "a_eqc"): ([91.47, 115.2, 225.0, 344.6, 523.1, 999.3, 1251], 0.0162),
        ("Anping", "a_eqc"): ([98.10, 122.3, 231.9, 350.9, 529.3, 999.9, 1246], 0.0193),
        ("Toucheng", "c_eqc"): ([26.24, 27.93, 33.84, 38.67, 44.18, 53.52, 56.97], 0.9998),
        ("Kouhu", "c_eqc"): ([21.56, 23.74, 31.93, 39.24, 48.21, 64.84, 71.39], 0.709),
        ("Anping", "c_eqc"): ([20.69, 22.93, 31.49, 39.26, 48.95, 67.23, 74.52], 0.732),
    },
}
POINT = {"bcf": "1000 L/kg", "bcf_food": "500 L/kg", "bmf": 2, "k2": "0.4 1/d", "lc50": "1 mg/L", "hill": 2, "acr": 10}


@pytest.mark.parametrize("study", [*REFERENCE, "abalone.toml"])
def test_reference_percentiles_and_exceedance(study, request, values):
    path = study if study in REFERENCE else request.getfixturevalue("shared") / "studies" / study
    result = eqc.run(path, draws=2**18)
    chances = result.exceedance.set_index(["scenario", "criterion"]).probability
    for (scenario, output), (percentiles, chance) in REFERENCE.get(study, REFERENCE["abalone-zinc"]).items():
        np.testing.assert_allclose(values(result, output, scenario), percentiles, rtol=0.005)
        assert chances[scenario, output] == pytest.approx(chance, abs=0.002 if 0.1 < chance < 0.9 else 0.0005)


def test_reference_sensitivity():
    table = eqc.run("abalone-zinc").sensitivity.set_index(["scenario", "output", "parameter"]).sort_index()
    names = ["bcf", "bcf_food", "bmf", "k2", "k2_food", "lc50"]
    toucheng, kouhu = (table.loc[site, "a_eqc"].loc[names] for site in ("Toucheng", "Kouhu"))
    np.testing.assert_allclose(toucheng.spearman, [0.122, -0.122, -0.328, -0.742, 0.193, 0.471], atol=0.01)
    np.testing.assert_allclose(toucheng.contribution, [1.6, 1.6, 11.4, 58.1, 3.9, 23.4], atol=0.5)
    np.testing.assert_allclose(kouhu.spearman, [0.195, -0.363, -0.790, -0.302, 0.079, 0.204], atol=0.01)
    np.testing.assert_allclose(kouhu.sobol_first, [0.029, 0.101, 0.474, 0.125, 0.009, 0.031], atol=0.05)
    np.testing.assert_allclose(kouhu.sobol_total, [0.048, 0.160, 0.664, 0.314, 0.026, 0.048], atol=0.05)
    np.testing.assert_allclose(table.loc["Kouhu", "c_eqc"].spearman[["lc50", "acr"]], [0.694, -0.685], atol=0.01)


def test_chronic_criterion_does_not_depend_on_bcf(site):
    table = eqc.run(site()).sensitivity.set_index(["output", "parameter"])
    assert (table.loc[("c_eqc", "bcf"), ["spearman", "contribution", "prcc", "sobol_first", "sobol_total"]] == 0).all()


def test_every_output_by_hand(site, values):
    result = eqc.run(site({"options": {"effect": 10}}, **POINT, growth="0.2 1/d", water="0.5 mg/L"))
    baf = 1000 / 3 + 1000
    by_hand = {
        "baf": baf,
        "iec50": 1000,
        "iec10": 1000 / 3,
        "a_eqc": 250,
        "c_eqc": 100 / 3,
        "a_quotient": 2,
        "c_quotient": 15,
    }
    for output, value in (by_hand | {"mortality": 4 / 13}).items():
        assert values(result, output) == pytest.approx(value)


def test_iec_replaces_the_computed_level_and_fixes_the_curve(site, values):
    result = eqc.run(site(**POINT, iec="100 µg/g dw"))
    assert values(result, "iec50") == pytest.approx(100 * 19**0.5)
    assert "lc50 has no effect" in result.warnings[0]


def test_acr_from_noec_and_loec_overrides_the_registrys(values):
    parameters = {"lc50_acute": "N(1.2, 0.158) mg/L", "noec": "0.0625 mg/L", "loec": "0.123 mg/L"}
    result = eqc.run(
        {"model": "residue", "registry": "abalone-zinc", "parameters": parameters, "scenarios": {"Kouhu": {}}}
    )
    acr = result.summary.set_index("output").loc["acr"]
    assert (acr["mean"], acr.sd) == pytest.approx((13.69, 1.8), abs=0.01)
    assert "acr is not used" in result.warnings[0]


def test_without_food_or_water_those_parts_are_left_out(site, values):
    result = eqc.run(site(**POINT | {"bmf": None, "bcf_food": None}, k2_food=None, water=None))
    assert values(result, "baf") == pytest.approx(1000)
    assert result.exceedance.empty
    assert "mortality" not in set(result.percentiles.output)
